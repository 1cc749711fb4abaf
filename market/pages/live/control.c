#include "market/pages/live/control.h"

#include "common/base/text.h"
#include "market/drivers/coordinator/steering.h"

#include <errno.h>
#include <microhttpd.h>
#include <pthread.h>

enum {
    LONGEST_WAIT_SECONDS = 5
};

enum action_kind {
    ACTION_START,
    ACTION_PAUSE,
    ACTION_RESUME,
    ACTION_LINK,
    ACTION_KIND_COUNT
};

static const char *const ACTION_NAMES[ACTION_KIND_COUNT] = {"start", "pause", "resume", "link"};

struct action {
    enum action_kind kind;
    size_t seat;
    const char *link;
    bool is_done;
};

struct control {
    const struct scenario *scenario;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct action *waiting; /* NULL for none */
    bool is_closed;
};

static void destroy(void *context)
{
    struct control *control = context;
    pthread_cond_destroy(&control->changed);
    pthread_mutex_destroy(&control->lock);
}

struct control *control_new(const struct scenario *scenario, struct arena *arena)
{
    struct control *control = arena_new(arena, 1, sizeof *control);
    control->scenario = scenario;
    pthread_mutex_init(&control->lock, NULL);
    pthread_cond_init(&control->changed, NULL);
    arena_on_free(arena, destroy, control);
    return control;
}

/* The place among `words` of the text under that key. */
static bool read_choice(const json_t *body, const char *key, const char *const *words, size_t count,
                        size_t *place, struct error *error)
{
    struct suggestion suggestion = {.word = json_string_value(json_object_get(body, key))};
    if (!suggestion.word)
        return fail_input(error, "the body needs '%s', as text, such as \"%s\"", key, words[0]);
    for (*place = 0; *place < count; ++*place) {
        if (text_same(words[*place], suggestion.word))
            return true;
        suggestion_offer(&suggestion, words[*place]);
    }
    return fail_unknown(error, key, &suggestion);
}

static bool check_keys(json_t *body, enum action_kind kind, struct error *error)
{
    const char *key = NULL;
    const json_t *value = NULL;
    json_object_foreach (body, key, value) {
        if (!text_is_among(key, kind == ACTION_LINK ? "action|seller|link" : "action"))
            return fail_input(error, "unknown key '%.80s' for the action %s", key,
                              ACTION_NAMES[kind]);
    }
    return true;
}

static bool read_action(struct action *action, json_t *body, struct texts sellers,
                        struct arena *arena, struct error *error)
{
    size_t kind = 0;
    if (!read_choice(body, "action", ACTION_NAMES, ACTION_KIND_COUNT, &kind, error) ||
        !check_keys(body, (enum action_kind)kind, error))
        return false;
    action->kind = (enum action_kind)kind;
    if (action->kind != ACTION_LINK)
        return true;
    json_t *link = json_object_get(body, "link");
    if (!read_choice(body, "seller", sellers.items, sellers.count, &action->seat, error))
        return false;
    if (!json_is_object(link) && !json_is_null(link))
        return fail_input(error,
                          "the body needs 'link': keys such as {\"latency\": \"80ms\"}, or null");
    errno = 0;
    action->link = json_is_null(link) ? "null" : json_to_text(json_incref(link), arena);
    const struct link_config *keys = NULL;
    return steering_read_link(action->link, &keys, arena, error);
}

static unsigned hand_over(struct control *control, struct action *action, struct error *error)
{
    struct timespec limit;
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_sec += LONGEST_WAIT_SECONDS;
    pthread_mutex_lock(&control->lock);
    control->waiting = action;
    while (!action->is_done && !control->is_closed &&
           pthread_cond_timedwait(&control->changed, &control->lock, &limit) == 0) {
    }
    control->waiting = NULL;
    bool is_closed = control->is_closed;
    pthread_mutex_unlock(&control->lock);
    if (action->is_done)
        return MHD_HTTP_OK;
    error_set(error, ERROR_RUNTIME, is_closed ? "play is over" : "the market is busy; try again");
    return is_closed ? MHD_HTTP_CONFLICT : MHD_HTTP_SERVICE_UNAVAILABLE;
}

unsigned control_request(struct control *control, const char *body, size_t size,
                         struct error *error)
{
    struct arena arena = {0};
    struct action action = {0};
    json_error_t fault;
    json_t *object = json_loadb(body, size, JSON_REJECT_DUPLICATES, &fault);
    bool ok = object ? read_action(&action, object, control->scenario->names, &arena, error)
                     : fail_input(error, "the body is not a JSON object: %s", fault.text);
    json_decref(object);
    unsigned status = ok ? hand_over(control, &action, error) : MHD_HTTP_BAD_REQUEST;
    arena_free(&arena);
    return status;
}

void control_serve(struct control *control, struct coordinator *coordinator)
{
    pthread_mutex_lock(&control->lock);
    struct action *action = control->waiting;
    control->is_closed = coordinator_has_played_out(coordinator);
    if (action && !action->is_done && !control->is_closed) {
        if (action->kind == ACTION_LINK)
            steering_set_link(coordinator, action->seat, action->link, clock_now());
        else
            (action->kind == ACTION_PAUSE ? steering_pause : steering_release)(coordinator,
                                                                               clock_now());
        action->is_done = true;
    }
    pthread_cond_signal(&control->changed);
    pthread_mutex_unlock(&control->lock);
}

void control_close(struct control *control)
{
    pthread_mutex_lock(&control->lock);
    control->is_closed = true;
    pthread_cond_signal(&control->changed);
    pthread_mutex_unlock(&control->lock);
}
