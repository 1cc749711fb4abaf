#include "common/base/memory.h"

#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Under AddressSanitizer each allocation gets a block of its own, so that overruns show. */
#ifdef BERTRAND_SANITIZE
enum {
    BLOCK_BYTES = 0
};
#else
enum {
    BLOCK_BYTES = 8192
};
#endif

enum {
    LARGEST_BLOCK_BYTES = 1 << 20
};

struct arena_block {
    struct arena_block *older;
    size_t capacity;
    max_align_t bytes[];
};

struct arena_duty {
    void (*call)(void *context);
    void *context;
    struct arena_duty *older;
};

static _Thread_local jmp_buf *nearest_guard;

void (*memory_last_resort)(void);

/* A child that jumped to its parent's guard would go on with its parent's work. */
static void forget_guards(void)
{
    nearest_guard = NULL;
}

__attribute__((constructor)) static void watch_forks(void)
{
    pthread_atfork(NULL, NULL, forget_guards);
}

bool memory_guard(bool (*work)(void *context), void *context, struct error *error)
{
    jmp_buf guard;
    jmp_buf *outer = nearest_guard;
    if (setjmp(guard)) {
        nearest_guard = outer;
        return fail_runtime(error, "out of memory");
    }
    nearest_guard = &guard;
    bool ok = work(context);
    nearest_guard = outer;
    return ok;
}

_Noreturn void memory_ran_out(void)
{
    if (nearest_guard)
        longjmp(*nearest_guard, 1);
    if (memory_last_resort)
        memory_last_resort();
    _exit(EXIT_FAILURE); /* in the library, only a forked child gets here */
}

static void *checked(void *block)
{
    if (!block)
        memory_ran_out();
    return block;
}

void *memory_new(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size));
}

void *memory_resize(void *block, size_t count, size_t size)
{
    return checked(reallocarray(block, count ? count : 1, size));
}

void *memory_grow(void *block, size_t index, size_t *capacity, size_t size)
{
    if (block && index < *capacity)
        return block;
    *capacity = 2 * index + 8;
    return memory_resize(block, *capacity, size);
}

void *arena_new(struct arena *arena, size_t count, size_t size)
{
    if (count > SIZE_MAX / 2 / size)
        memory_ran_out();
    size_t alignment = _Alignof(max_align_t);
    size_t bytes = (count * size + alignment - 1) / alignment * alignment;
    if (!arena->newest || arena->used + bytes > arena->newest->capacity) {
        /* Blocks double up to a limit, so a history that grows costs few allocations. */
        size_t usual = arena->newest && BLOCK_BYTES > 0 ? 2 * arena->newest->capacity : BLOCK_BYTES;
        usual = usual < LARGEST_BLOCK_BYTES ? usual : LARGEST_BLOCK_BYTES;
        size_t capacity = bytes > usual ? bytes : usual;
        struct arena_block *block = memory_new(1, sizeof *block + capacity);
        block->older = arena->newest;
        block->capacity = capacity;
        arena->newest = block;
        arena->used = 0;
    }
    void *result = (char *)arena->newest->bytes + arena->used;
    arena->used += bytes;
    return result;
}

void *arena_grow(struct arena *arena, void *block, size_t index, size_t *capacity, size_t size)
{
    if (block && index < *capacity)
        return block;
    void *larger = arena_new(arena, 2 * index + 8, size);
    if (block)
        memcpy(larger, block, *capacity * size);
    *capacity = 2 * index + 8;
    return larger;
}

void *arena_aligned(struct arena *arena, size_t size)
{
    char *room = arena_new(arena, 1, size + 64);
    return room + (-(uintptr_t)room & 63);
}

double *arena_doubles(struct arena *arena, size_t count)
{
    return arena_new(arena, count, sizeof(double));
}

double *arena_lanes(struct arena *arena, size_t count, size_t width)
{
    return width == 1 ? arena_doubles(arena, count)
                      : arena_aligned(arena, count * width * sizeof(double));
}

char *arena_text(struct arena *arena, const char *text, size_t length)
{
    return memcpy(arena_new(arena, length + 1, 1), text, length);
}

char *arena_format(struct arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = arena_new(arena, size, 1);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void arena_on_free(struct arena *arena, void (*duty)(void *context), void *context)
{
    struct arena_duty *entry = arena_new(arena, 1, sizeof *entry);
    *entry = (struct arena_duty){duty, context, arena->duties};
    arena->duties = entry;
}

static void free_inner(void *arena)
{
    arena_free(arena);
}

struct arena *arena_within(struct arena *arena)
{
    struct arena *inner = arena_new(arena, 1, sizeof *inner);
    arena_on_free(arena, free_inner, inner);
    return inner;
}

void arena_free(struct arena *arena)
{
    for (const struct arena_duty *duty = arena->duties; duty; duty = duty->older)
        duty->call(duty->context);
    struct arena_block *block = arena->newest;
    *arena = (struct arena){0};
    while (block) {
        struct arena_block *older = block->older;
        free(block);
        block = older;
    }
}
