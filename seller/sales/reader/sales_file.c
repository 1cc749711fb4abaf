/* A sales file as a command meets it: its path, the account of it, and a command to try. */
#include "common/program/file.h"
#include "common/program/log.h"
#include "common/program/shell.h"
#include "seller/sales/reader/sales.h"
#include "seller/sales/tables/workbook.h"

#include <stdlib.h>
#include <string.h>

enum {
    REMEDY_LIMIT = 8
};

static char *read_text(const char *path, const char *sheet_name, bool *is_workbook,
                       struct arena *arena, struct error *error)
{
    size_t size = 0;
    char *bytes = file_read_bytes(path, SALES_LIMIT_MIB, &size, error);
    if (bytes && !workbook_is_one(bytes, size) && !sheet_name)
        return file_decode(path, bytes, size, error);
    struct workbook_sheet sheet = {0};
    *is_workbook = true;
    if (bytes && !workbook_is_one(bytes, size))
        error_set(error, ERROR_INPUT, "%s: --sheet is for an .xlsx workbook, and this is none",
                  path);
    else if (bytes &&
             !workbook_read(&sheet, bytes, size, sheet_name, SALES_LIMIT_MIB, arena, error))
        error_prefix(error, "%s: ", path);
    else if (sheet.others > 0 && !sheet_name)
        log_line("%s: reading the sheet '%s'; --sheet names one of the %zu other(s)", path,
                 sheet.name, sheet.others);
    free(bytes);
    return sheet.csv;
}

static const char *command_line(const char *command, const struct cli_call *call,
                                struct arena *arena)
{
    for (size_t i = 0; i < call->operand_count; i++)
        command = arena_format(arena, "%s %s", command, shell_quote(arena, call->operands[i]));
    for (const struct cli_given *flag = call->flags; flag < call->flags + call->flag_count; flag++)
        command = *flag->value ? arena_format(arena, "%s --%s %s", command, flag->name,
                                              shell_quote(arena, flag->value))
                               : arena_format(arena, "%s --%s", command, flag->name);
    return command;
}

static const char *add_line(const char *message, const char *lead, const char *line,
                            struct arena *arena)
{
    return strlen(message) + strlen(line) > ERROR_BYTES - 100
               ? message
               : arena_format(arena, "%s" ERROR_LINE "%s%s", message, lead, line);
}

/* Tries each remedy, and the one for the error after that, so that the command printed works. */
static void add_command(struct sales *sales, const char *text, const char *command,
                        struct sales_request request, struct arena *arena, struct error *error)
{
    struct cli_call call = *request.call;
    call.flags = arena_new(arena, call.flag_count + REMEDY_LIMIT + 1, sizeof *call.flags);
    for (size_t i = 0; i < call.flag_count; i++)
        call.flags[i] = request.call->flags[i];
    size_t told = call.flag_count;
    request.call = &call;
    const char *message = arena_format(arena, "%s", error->message);
    const char *headings = sales->has_columns_in_doubt || sales->remedy.name
                               ? arena_format(arena, "%s", sales->headings)
                               : NULL;
    while (sales->remedy.name && call.flag_count < told + REMEDY_LIMIT) {
        call.flags[call.flag_count++] =
            (struct cli_given){sales->remedy.name, arena_format(arena, "%s", sales->remedy.value)};
        if (sales->also_lacks)
            call.flags[call.flag_count++] = (struct cli_given){sales->also_lacks, "COLUMN"};
        if (sales->has_columns_in_doubt)
            break;
        sales_free(sales);
        if (sales_read_text(sales, text, &request, error))
            break;
        message = add_line(message, "Then, ", error->message, arena);
    }
    if (headings)
        message = add_line(message, "The columns are: ", headings, arena);
    if (call.flag_count > told)
        message = add_line(message, "Try: ", command_line(command, &call, arena), arena);
    error_set(error, ERROR_INPUT, "%s", message);
}

bool sales_read_file(struct sales *sales, const char *path, const char *command,
                     const struct sales_request *request, struct error *error)
{
    *sales = (struct sales){0};
    struct arena arena = {0};
    struct sales_request own = *request;
    char *text =
        read_text(path, cli_value(request->call, "sheet"), &own.is_workbook, &arena, error);
    bool ok = text && sales_read_text(sales, text, &own, error);
    if (text && !ok) {
        error_prefix(error, "%s: ", path);
        add_command(sales, text, command, own, &arena, error);
    }
    const char *account = arena_format(&arena, "%s is read so:", path);
    for (size_t i = 0; ok && i < sales->note_count; i++)
        account = arena_format(&arena, "%s" ERROR_LINE "%s", account, sales->notes[i]);
    if (ok)
        log_line("%s", account);
    free(text);
    arena_free(&arena);
    return ok;
}
