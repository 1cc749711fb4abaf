/* Prices and demands by round and seller, read from a sales file as its owner keeps it.
 * docs/data.md has the forms, the headings and the flags. */
#pragma once

#include "common/config/keys.h"
#include "common/family/family.h"
#include "common/program/cli.h"

enum {
    SALES_LIMIT_MIB = 1024,
    SALES_NOTE_LIMIT = 24
};

struct sales_request {
    const struct cli_call *call; /* holds the flags of SALES_FLAGS */
    struct texts sellers;        /* whose prices are needed, in this order; none for all it has */
    const char *own;             /* if set, the only seller whose demand is read */
    bool needs_order;            /* so that doubt of the order of time is an error */
    bool has_cost;               /* from elsewhere, so that only --cost brings another */
    const struct family *family; /* that the demands are to suit; may be NULL */
    bool is_workbook;
};

#define ANY_LEVEL UINT32_MAX
#define CONSTANT_ELASTICITY "constant-elasticity"

/* A column that sorts the observations into groups, each with an intercept of its own. */
struct sales_factor {
    const char *name;
    size_t level_count;
    const char **level_names; /* NULL for a level that cannot occur */
    uint32_t coming;          /* its level in the next round, if the calendar tells; or ANY_LEVEL */
};

/* An observation is one round of one market. They come by market, and in each by time. */
struct sales {
    struct texts sellers;
    bool *has_demand;    /* by seller */
    size_t own;          /* the place of the request's */
    size_t count;        /* of observations */
    bool ignores_rivals; /* so that an observation may lack some sellers */
    bool has_constant_elasticity;
    /* By observation and then seller. A price is NaN only for a seller that it lacks. */
    double *prices;
    double *demands;
    double *costs;
    uint32_t *rows; /* in the file, for messages */
    /* The same, and then by control or effect. */
    double *control_values;
    uint32_t *effect_levels;
    struct texts controls;
    struct sales_factor *effects;
    size_t effect_count;
    /* By observation. */
    uint32_t *markets;
    uint32_t *rounds; /* rise with time, and are below round_limit */
    size_t round_limit;
    struct sales_factor market;          /* has no name without --market */
    const char *latest_round;            /* its label; NULL if there are no observations */
    const char *notes[SALES_NOTE_LIMIT]; /* how the file was read */
    size_t note_count;
    const char *warning;       /* of what would mislead any fit, or NULL */
    struct cli_given remedy;   /* after an error: a flag that would get past it, if one is known */
    bool has_columns_in_doubt; /* so that the error should list them */
    const char *also_lacks;    /* a second flag whose column only the user can name */
    const char *headings;
    struct arena arena; /* owns all of the above */
};

/* The market, and then the effects. */
static inline const struct sales_factor *sales_factor_at(const struct sales *sales, size_t factor)
{
    return factor == 0 ? &sales->market : &sales->effects[factor - 1];
}

/* Call sales_free whatever the result. */
bool sales_read_text(struct sales *sales, const char *text, const struct sales_request *request,
                     struct error *error);

/* The same from a CSV file or a workbook. It logs how the file was read, or adds a command to try
 * to the error. `command` is such as "market fit". */
bool sales_read_file(struct sales *sales, const char *path, const char *command,
                     const struct sales_request *request, struct error *error);

void sales_free(struct sales *sales);

/* For every command that reads such a file. */
extern const struct cli_flag SALES_FLAGS[];
