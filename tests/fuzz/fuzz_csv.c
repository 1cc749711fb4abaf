/* A file as one seller's history and as a whole market's sales, under flags that its length picks.
 */
#include "tests/fuzz/fuzz.h"

#include "seller/sales/regression/regression.h"

static void read_as(const char *text, struct sales_request request)
{
    struct sales sales;
    struct error error;
    if (sales_read_text(&sales, text, &request, &error)) {
        for (size_t i = 0; i < sales.count * sales.sellers.count; i++)
            REQUIRE(isfinite(sales.prices[i]) && sales.prices[i] >= 0);
        if (sales.count > 0)
            regression_fit(
                &(struct regression_request){&sales, 0, &family_linear, .own_effect = NAN},
                &sales.arena);
    }
    sales_free(&sales);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct cli_given flags[] = {{"market", "store"},       {"controls", "promo"},
                                {"effects", "month"},      {"repeats", "keep"},
                                {"where", "store!=b"},     {"repeats", "sum"},
                                {"rival-prices", "promo"}, {"price", "price_a"}};
    struct cli_call call = {.flags = flags + size % 8, .flag_count = size / 8 % (9 - size % 8)};
    char *text = fuzz_text(data, size);
    if (text) {
        read_as(text, (struct sales_request){.call = &call});
        read_as(text, (struct sales_request){
                          &call, {(const char *[]){"a", "b"}, 2}, "a", .needs_order = true});
    }
    free(text);
    return 0;
}
