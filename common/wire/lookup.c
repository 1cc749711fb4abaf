#include "common/wire/lookup.h"

#include "common/base/memory.h"

#include <netdb.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct lookup {
    atomic_int holders; /* the thread and its starter; the last to let go frees it */
    atomic_bool is_done;
    struct addresses addresses;
    char name[];
};

static void add_family(struct addresses *addresses, const struct addrinfo *found, int family)
{
    for (; found && addresses->count < COUNT_OF(addresses->items); found = found->ai_next) {
        char *text = addresses->items[addresses->count];
        bool is_new = found->ai_family == family &&
                      getnameinfo(found->ai_addr, found->ai_addrlen, text,
                                  sizeof addresses->items[0], NULL, 0, NI_NUMERICHOST) == 0;
        for (size_t i = 0; is_new && i < addresses->count; i++)
            is_new = strcmp(addresses->items[i], text) != 0;
        addresses->count += is_new;
    }
}

void lookup_now(const char *name, struct addresses *addresses)
{
    struct addrinfo *found = NULL;
    int status = getaddrinfo(name, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    *addresses = (struct addresses){.failure = gai_strerror(status ? status : EAI_NONAME)};
    if (status != 0)
        return;
    add_family(addresses, found, AF_INET);
    add_family(addresses, found, AF_INET6);
    freeaddrinfo(found);
}

static void *look_up(void *context)
{
    struct lookup *lookup = context;
    lookup_now(lookup->name, &lookup->addresses);
    lookup->is_done = true;
    lookup_release(lookup);
    return NULL;
}

struct lookup *lookup_start(const char *name)
{
    struct lookup *lookup = memory_new(1, sizeof *lookup + strlen(name) + 1);
    memcpy(lookup->name, name, strlen(name) + 1);
    lookup->holders = 2;
    pthread_t thread;
    if (pthread_create(&thread, NULL, look_up, lookup) == 0) {
        pthread_detach(thread);
        return lookup;
    }
    lookup->holders = 1;
    lookup_now(name, &lookup->addresses);
    lookup->is_done = true;
    return lookup;
}

bool lookup_take(const struct lookup *lookup, struct addresses *addresses)
{
    if (!lookup->is_done)
        return false;
    *addresses = lookup->addresses;
    return true;
}

void lookup_release(struct lookup *lookup)
{
    if (lookup && --lookup->holders == 0)
        free(lookup);
}
