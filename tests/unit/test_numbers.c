#include "common/base/json_text.h"
#include "common/base/number.h"
#include "common/math/random.h"
#include "tests/unit/support.h"

#include <stdio.h>

static void assert_as_printf(double value)
{
    char expected[40];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(expected, sizeof expected, "%.*g", digits, value);
        if (strtod(expected, NULL) == value)
            break;
    }
    assert_string_equal(number_format(value).text, expected);
}

static void numbers_are_written_as_the_c_library_would(void **state)
{
    for (int64_t i = 0; i < 100000; i++) {
        double value = pow(10, 24 * random_uniform((struct seed){1, 0}, RANDOM_SEARCH, 0, i) - 7);
        assert_as_printf(i % 2 ? value : -value);
        assert_as_printf(rint(value * 1000) / 1000);
    }
    for (int power = -20; power < 60; power++) {
        const double edges[] = {ldexp(1, power), pow(10, trunc(power / 3.0)), 0.0, -0.0};
        for (size_t i = 0; i < COUNT_OF(edges); i++) {
            assert_as_printf(edges[i]);
            assert_as_printf(nextafter(edges[i], 0));
            assert_as_printf(nextafter(edges[i], INFINITY));
        }
    }
}

static void json_reader_finds_members_past_awkward_texts(void **state)
{
    static const char TEXT[] =
        "{ \"a\" : [\"]\\\"}\", {\"b\": 1}], \"name\": \"\\u00e9\\n\", \"x\":-2e3}";
    struct arena arena = {0};
    struct json_reader reader = {.rest = TEXT};
    assert_true(json_read_next(&reader) && json_read_key_is(&reader, "a"));
    assert_int_equal(json_read_count(&reader), 2);
    assert_true(json_read_next(&reader) && !json_read_key_is(&reader, "names"));
    assert_string_equal(json_read_text(&reader, &arena), "é\n");
    assert_true(json_read_next(&reader) && json_read_figure(&reader) == -2000);
    assert_false(json_read_next(&reader));
    for (size_t length = 0; length < sizeof TEXT; length++) {
        reader = (struct json_reader){.value = arena_text(&arena, TEXT, length)};
        assert_true(json_read_count(&reader) <= 3);
    }
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_written_as_the_c_library_would),
        cmocka_unit_test(json_reader_finds_members_past_awkward_texts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
