/* Single cells of a spreadsheet: amounts, and the labels of rounds. */
#include "tests/unit/support.h"

#include "common/table/amount.h"
#include "seller/sales/tables/round_order.h"

static void amounts_read_as_a_person_would(void **state)
{
    static const struct {
        const char *cell;
        double value;
    } CASES[] = {
        {"1.5", 1.5},
        {"1,5", 1.5},
        {"0,125", 0.125},
        {"1234,567", 1234.567},
        {"1,234.5", 1234.5},
        {"1.234,5", 1234.5},
        {"1 234,5", 1234.5},
        {"1'234.5", 1234.5},
        {"1,234,567", 1234567},
        {"12,34,567", 1234567},
        {"$1.50", 1.5},
        {"1,50 €", 1.5},
        {"EUR 2", 2},
        {"-$3", -3},
        {"(4.5)", -4.5},
        {"−2", -2},
        {"1.5E+03", 1500},
        {"2,5e-1", 0.25},
        {".5", 0.5},
        {"+7", 7},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        struct amount amount = amount_read(CASES[i].cell);
        assert_int_equal(amount.kind, AMOUNT_NUMBER);
        assert_close(amount.evidence == MARK_COMMA ? amount.with_comma : amount.with_point,
                     CASES[i].value, 0);
    }
    static const char *const INVALID[] = {"1.2.3", "1,2,3", "12 34", "inf", "1e999", "0x10",
                                          "5%",    "1-2",   "--1",   "(1",  "abc"};
    for (size_t i = 0; i < COUNT_OF(INVALID); i++)
        assert_int_equal(amount_read(INVALID[i]).kind, AMOUNT_INVALID);
    assert_int_equal(amount_read("1,234").kind, AMOUNT_AMBIGUOUS);
    assert_int_equal(amount_read("#N/A").kind, AMOUNT_MISSING);
}

static void rounds_are_ordered_by_their_labels(void **state)
{
    /* Each is written middle, last, first. */
    static const char *const LABELS[][3] = {
        {"9", "10", "2"},
        {"week 9", "week 10", "week 2"},
        {"2024-02-01", "2024-10-01", "2023-12-31"},
        {"2024-01-01T10:00:00", "2024-01-01T11:00:00", "2024-01-01T09:30:00"},
        {"01.02.2024", "13.02.2024", "05.01.2024"},
        {"2/1/2024", "2/13/2024", "1/5/2024"},
        {"1 Feb 2024", "2 Apr 2024", "3 Jan 2024"},
        {"2024-W09", "2025-W01", "2023-W52"},
        {"20240201", "20241001", "20231231"},
        {"Q1 2024", "Q2 2024", "Q4 2023"},
        {"FY24 Q1", "FY24 Q2", "FY23 Q4"},
        {"Jan 2024", "Feb 2024", "Dec 2023"},
        {"1st March 2024", "2nd Sept 2024", "3rd March 2023"},
        {"1. März 2024", "2. Okt 2024", "3. Dez 2023"},
        {"2024-01-13", "14/01/2024", "12 Jan 2024"},
        {"1/5/2024 12:30 PM", "1/5/2024 1:00 PM", "1/5/2024 12:45 AM"},
        {"2024-10-27T02:10+01:00", "2024-10-27T02:20+01:00", "2024-10-27T02:50+02:00"},
    };
    struct arena arena = {0};
    for (size_t i = 0; i < COUNT_OF(LABELS); i++) {
        struct round_order order = round_order(LABELS[i], 3, "date", READING_COUNT, &arena);
        if (order.doubt || 100 * order.ranks[0] + 10 * order.ranks[1] + order.ranks[2] != 120)
            fail_msg("%s is out of order", LABELS[i][0]);
    }
    const char *doubtful[] = {"02/02/2024", "01/03/2024", "03/01/2024"};
    assert_int_equal(round_order(doubtful, 3, "date", READING_COUNT, &arena).doubt,
                     DOUBT_DAY_OR_MONTH);
    arena_free(&arena);
}

static void short_numbers_are_those_of_printf(void **state)
{
    const double edges[] = {0, 1, -1e-4, 1e9, 999999999.99, 0.99999999999, 1200, 1e-300, 0.5};
    for (size_t trial = 0; trial < 20000; trial++) {
        double value = trial < COUNT_OF(edges) ? edges[trial] : draw(-1, 1) * exp(draw(-12, 23));
        char expected[40];
        snprintf(expected, sizeof expected, "%.10g", value);
        assert_string_equal(number_format_short(value).text, expected);
    }
}

RUN_TESTS(cmocka_unit_test(short_numbers_are_those_of_printf),
          cmocka_unit_test(amounts_read_as_a_person_would),
          cmocka_unit_test(rounds_are_ordered_by_their_labels))
