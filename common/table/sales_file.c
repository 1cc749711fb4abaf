/* A sales file as a command meets it: its flag, its path, and a word on what was left out. */
#include "common/base/text.h"
#include "common/program/file.h"
#include "common/program/log.h"
#include "common/table/sales.h"

#include <stdlib.h>

bool sales_read_file(struct sales *sales, const char *path, const struct sales_request *request,
                     struct error *error)
{
    *sales = (struct sales){0};
    char *text = file_read_text(path, SALES_LIMIT_MIB, error);
    if (!text)
        return false;
    bool ok = sales_read_text(sales, text, request, error);
    free(text);
    if (!ok)
        error_prefix(error, "%s: ", path);
    if (ok && sales->totals_skipped)
        log_line("%s: skipped %zu row(s) of totals", path, sales->totals_skipped);
    if (ok && sales->dropped)
        log_line("%s: dropped %zu of %zu rounds for missing values, the first at row %zu", path,
                 sales->dropped, sales->dropped + sales->round_count, sales->first_dropped_row);
    return ok;
}

const struct cli_flag SALES_FLAGS[] = {
    {"decimal", "MARK", "point or comma, if the file does not show which it uses", false},
    {0},
};

bool sales_take_flags(struct sales_request *request, const struct cli_call *call,
                      struct error *error)
{
    const char *mark = cli_value(call, "decimal");
    if (!mark)
        request->decimal_mark = MARK_UNKNOWN;
    else if (text_same(mark, "point") || text_same(mark, "."))
        request->decimal_mark = MARK_POINT;
    else if (text_same(mark, "comma") || text_same(mark, ","))
        request->decimal_mark = MARK_COMMA;
    else
        return fail_input(error, "--decimal: expected point or comma, not '%s'", mark);
    return true;
}
