#include "market/pages/live/live.h"

#include "common/program/log.h"
#include "market/pages/live/listener.h"
#include "market/pages/live/live_data.h"
#include "market/pages/live/metrics.h"
#include "market/pages/report/page.h"
#include "market/pages/report/run_data.h"

#include <microhttpd.h>
#include <signal.h>
#include <sodium.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum {
    TOKEN_BYTES = 16,
    CONNECTION_LIMIT = 128,
    ROOM_LIMIT = 512, /* connections to the leaderboard, for a room full of phones */
    IDLE_SECONDS = 10,
    LONGEST_BODY_READ = 64 << 20
};

/* A page asks again a second after each answer. */
#define PAGE_RETURNS_WITHIN (2 * SECOND)

struct live {
    enum audience audience;
    int socket; /* -1 once the server has taken it over */
    const char *origin;
    char token[2 * TOKEN_BYTES + 1];
    struct MHD_Daemon *server;
    struct mirror *mirror;
    struct control *control; /* NULL for none */
    json_t *setting;
    _Atomic nanos page_due_by; /* 0 if no page is waiting for more */
    struct arena arena;
};

struct live *live_open(const char *address, enum audience audience, struct error *error)
{
    struct live *live = memory_new(1, sizeof *live);
    live->audience = audience;
    live->socket = listener_open(address, audience == FOR_ANYONE ? "--leaderboard" : "--http",
                                 &live->origin, &live->arena, error);
    if (live->socket >= 0)
        return live;
    live_close(live);
    return NULL;
}

static void print_data(struct live *live, FILE *stream)
{
    const struct mirror_view *view = mirror_lock(live->mirror);
    json_t *data = run_data(live->setting, &view->report);
    json_object_set_new(data, "live", live_data(view, live->control != NULL));
    bool has_ended = view->state >= PLAY_STOPPED;
    mirror_unlock(live->mirror);
    json_dumpf(data, stream, PAGE_JSON_FLAGS);
    json_decref(data);
    live->page_due_by = has_ended ? 0 : clock_now() + PAGE_RETURNS_WITHIN;
}

struct request {
    const char *method;
    const char *path;
    const char *bearer; /* the token in the header, or NULL */
    const char *token;  /* that, or else the one in the address */
    size_t size;        /* of the whole body, of which only the start is kept */
    char body[CONTROL_BODY_LIMIT];
};

static bool is_token(const struct live *live, const char *text)
{
    return text && strlen(text) == strlen(live->token) &&
           sodium_memcmp(text, live->token, strlen(text)) == 0;
}

struct answer {
    unsigned status;
    const char *type;
    const char *methods; /* that the path takes; NULL for GET and HEAD */
};

static struct answer say(FILE *body, unsigned status, const char *text)
{
    fprintf(body, "%s\n", text);
    return (struct answer){.status = status, "text/plain; charset=utf-8"};
}

/* The page comes with the prices so far, and adds those that it is told from then on. */
static struct answer route_board(struct live *live, const char *path, FILE *body)
{
    bool is_page = strcmp(path, "/") == 0;
    if (!is_page && strcmp(path, "/data") != 0)
        return say(body, MHD_HTTP_NOT_FOUND, "There is no such page.");
    const struct mirror_view *view = mirror_lock(live->mirror);
    json_t *data = is_page ? json_pack("{s:o}", "history", board_history(view->board))
                           : board_to_json(view->board, &view->report.tally, view->sellers,
                                           view->state >= PLAY_STOPPED);
    mirror_unlock(live->mirror);
    if (is_page)
        page_print(body, PAGE_BOARD, data);
    else
        json_dumpf(data, body, PAGE_JSON_FLAGS);
    json_decref(data);
    return (struct answer){.status = MHD_HTTP_OK,
                           is_page ? "text/html; charset=utf-8" : "application/json"};
}

/* Another site's page can make a browser send an address or a form, but not this header. */
static struct answer route_control(struct live *live, const struct request *request, FILE *body)
{
    if (strcmp(request->method, "POST") != 0) {
        say(body, 0, "/control takes a POST.");
        return (struct answer){MHD_HTTP_METHOD_NOT_ALLOWED, "text/plain; charset=utf-8", "POST"};
    }
    if (!is_token(live, request->bearer))
        return say(body, MHD_HTTP_UNAUTHORIZED,
                   "This needs the token, in the header Authorization: Bearer TOKEN.");
    struct error error;
    unsigned status = MHD_HTTP_CONTENT_TOO_LARGE;
    if (request->size > CONTROL_BODY_LIMIT)
        error_set(&error, ERROR_INPUT, "the body is too large: the limit is %d bytes",
                  CONTROL_BODY_LIMIT);
    else
        status = control_request(live->control, request->body, request->size, &error);
    json_t *answer = status == MHD_HTTP_OK ? json_pack("{s:b}", "ok", true)
                                           : json_pack("{s:o}", "error", json_text(error.message));
    json_dumpf(answer, body, 0);
    json_decref(answer);
    return (struct answer){.status = status, "application/json"};
}

static struct answer route(struct live *live, const struct request *request, FILE *body)
{
    const char *path = request->path;
    const char *token = request->token;
    bool is_trusted = is_token(live, token);
    if (live->control && strcmp(path, "/control") == 0)
        return route_control(live, request, body);
    if (strcmp(request->method, "GET") != 0 && strcmp(request->method, "HEAD") != 0)
        return say(
            body, MHD_HTTP_METHOD_NOT_ALLOWED,
            live->control
                ? "Only /control takes a POST."
                : "This page is read-only. To steer a run, start it with --http and --control.");
    if (strcmp(path, "/healthz") == 0)
        return say(body, MHD_HTTP_OK, "ok");
    if (live->audience == FOR_ANYONE)
        return route_board(live, path, body);
    if (strcmp(path, "/metrics") == 0 && (is_trusted || !token)) {
        metrics_print(body, mirror_lock(live->mirror), is_trusted);
        mirror_unlock(live->mirror);
        return (struct answer){.status = MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8"};
    }
    if (!is_trusted)
        return say(body, MHD_HTTP_UNAUTHORIZED,
                   "This needs the token. Open the address that the market printed.");
    if (strcmp(path, "/") == 0) {
        page_print(body, PAGE_REPORT, NULL);
        return (struct answer){.status = MHD_HTTP_OK, "text/html; charset=utf-8"};
    }
    if (strcmp(path, "/data") == 0) {
        print_data(live, body);
        return (struct answer){.status = MHD_HTTP_OK, "application/json"};
    }
    return say(body, MHD_HTTP_NOT_FOUND, "There is no such page.");
}

static enum MHD_Result respond(struct live *live, struct MHD_Connection *connection,
                               const struct request *request)
{
    char *bytes = NULL;
    size_t size = 0;
    FILE *body = open_memstream(&bytes, &size);
    if (!body)
        return MHD_NO;
    struct answer answer = route(live, request, body);
    fclose(body);
    struct MHD_Response *response =
        MHD_create_response_from_buffer(size, bytes, MHD_RESPMEM_MUST_FREE);
    MHD_add_response_header(response, "Content-Type", answer.type);
    MHD_add_response_header(response, "Cache-Control", "no-store");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    if (answer.status == MHD_HTTP_UNAUTHORIZED)
        MHD_add_response_header(response, "WWW-Authenticate", "Bearer");
    if (answer.status == MHD_HTTP_METHOD_NOT_ALLOWED)
        MHD_add_response_header(response, "Allow", answer.methods ? answer.methods : "GET, HEAD");
    enum MHD_Result result = MHD_queue_response(connection, answer.status, response);
    MHD_destroy_response(response);
    return result;
}

static struct request *new_request(struct MHD_Connection *connection, const char *method,
                                   const char *path)
{
    struct request *request = calloc(1, sizeof *request);
    const char *header = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Authorization");
    if (!request)
        return NULL;
    request->method = method;
    request->path = path;
    request->bearer = header && strncasecmp(header, "Bearer ", 7) == 0 ? header + 7 : NULL;
    request->token = request->bearer
                         ? request->bearer
                         : MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "token");
    return request;
}

/* It is called for the head, for each part of the body, and once more for the answer. A body that
 * is too large is read to its end, so that the client is still listening when it is told so. */
static enum MHD_Result receive(void *live, struct MHD_Connection *connection, const char *path,
                               const char *method, const char *version, const char *upload,
                               size_t *upload_size, void **state)
{
    struct request *request = *state;
    if (!request)
        return (*state = new_request(connection, method, path)) ? MHD_YES : MHD_NO;
    if (*upload_size == 0)
        return respond(live, connection, request);
    if (request->size + *upload_size <= sizeof request->body)
        memcpy(request->body + request->size, upload, *upload_size);
    request->size += *upload_size;
    *upload_size = 0;
    return request->size <= LONGEST_BODY_READ ? MHD_YES : MHD_NO;
}

static void forget(void *unused, struct MHD_Connection *connection, void **state,
                   enum MHD_RequestTerminationCode why)
{
    free(*state);
}

static void make_token(struct live *live, const char *secret)
{
    static const unsigned char PURPOSE[] = "live view";
    unsigned char bytes[TOKEN_BYTES];
    if (secret)
        crypto_generichash(bytes, sizeof bytes, PURPOSE, sizeof PURPOSE,
                           (const unsigned char *)secret, strlen(secret));
    else
        randombytes_buf(bytes, sizeof bytes);
    sodium_bin2hex(live->token, sizeof live->token, bytes, sizeof bytes);
}

bool live_start(struct live *live, struct mirror *mirror, struct control *control,
                const char *command, const char *secret, struct error *error)
{
    make_token(live, secret);
    live->mirror = mirror;
    live->control = live->audience == FOR_THE_COORDINATOR ? control : NULL;
    if (live->audience == FOR_THE_COORDINATOR)
        live->setting = run_data_setting(mirror->view.report.tally.scenario, command);
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before); /* signals are for the market's thread */
    live->server =
        MHD_start_daemon(MHD_USE_EPOLL_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL, receive, live,
                         MHD_OPTION_NOTIFY_COMPLETED, forget, NULL, MHD_OPTION_LISTEN_SOCKET,
                         live->socket, MHD_OPTION_CONNECTION_LIMIT,
                         (unsigned)(live->audience == FOR_ANYONE ? ROOM_LIMIT : CONNECTION_LIMIT),
                         MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS, MHD_OPTION_END);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!live->server)
        return fail_runtime(error, "cannot start the web server");
    live->socket = -1;
    if (live->audience == FOR_ANYONE)
        log_line("leaderboard: %s/", live->origin);
    else
        log_line("live view: %s/?token=%s", live->origin, live->token);
    return true;
}

void live_close(struct live *live)
{
    if (!live)
        return;
    if (live->server) {
        bool is_watched = clock_now() < live->page_due_by;
        while (clock_now() < live->page_due_by)
            usleep(10000);
        if (is_watched)
            usleep(200000); /* for the last answer to leave */
        MHD_stop_daemon(live->server);
    }
    if (live->socket >= 0)
        close(live->socket);
    json_decref(live->setting);
    arena_free(&live->arena);
    free(live);
}
