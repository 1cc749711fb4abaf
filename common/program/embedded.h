/* A file that the build has put into the program. A list of them ends with a zeroed one. */
#pragma once

struct embedded_file {
    const char *name;
    const char *text;
};
