/* A file as one seller's history and as a whole market's sales. */
#include "tests/fuzz/fuzz.h"

#include "common/table/sales.h"

static void read_as(const char *text, struct sales_request request)
{
    struct sales sales;
    struct error error;
    if (sales_read_text(&sales, text, &request, &error)) {
        for (size_t i = 0; i < sales.round_count * sales.seller_count; i++)
            REQUIRE(isfinite(sales.entries[i].value[COLUMN_PRICE]));
    }
    sales_free(&sales);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = fuzz_text(data, size);
    if (text) {
        read_as(text, (struct sales_request){0});
        read_as(text,
                (struct sales_request){.sellers = (const char *[]){"a", "b"}, .seller_count = 2});
    }
    free(text);
    return 0;
}
