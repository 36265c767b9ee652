#include "trace/symbols/symbols.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"

#ifdef SD_HAVE_LIBDW
#include <elfutils/libdwfl.h>
#endif

struct sd_symbols {
    struct Dwfl *session;
    struct Dwfl_Module *module;
    uint64_t start;
    uint64_t end;
    bool is_relocatable;
    bool has_lines;
    atomic_bool has_found_one;
    pthread_mutex_t lock; /* elfutils fills its tables as it is asked */
};

#ifdef SD_HAVE_LIBDW

/* Separate debug files are looked for by their build ids, on this machine alone. */
static const Dwfl_Callbacks callbacks = {.find_elf = dwfl_build_id_find_elf,
                                         .find_debuginfo = dwfl_build_id_find_debuginfo};

static stackdist_status load(sd_symbols *symbols, const char *path, stackdist_error *error) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return SD_FAIL(error, STACKDIST_ERROR_IO, "--program: cannot open %s: %s", path,
                       strerror(errno));
    symbols->session = dwfl_begin(&callbacks);
    if (symbols->session)
        symbols->module = dwfl_report_elf(symbols->session, path, path, descriptor, 0, true);
    if (!symbols->module)
        close(descriptor);
    Dwarf_Addr bias = 0;
    GElf_Ehdr header;
    if (!symbols->module || dwfl_report_end(symbols->session, NULL, NULL) != 0 ||
        !gelf_getehdr(dwfl_module_getelf(symbols->module, &bias), &header))
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "--program: %s is not an ELF executable: %s",
                       path, dwfl_errmsg(-1));
    symbols->is_relocatable = header.e_type == ET_DYN;
    symbols->has_lines = dwfl_module_getdwarf(symbols->module, &bias);
    dwfl_module_info(symbols->module, NULL, &symbols->start, &symbols->end, NULL, NULL, NULL, NULL);
    return STACKDIST_OK;
}

/* clang writes no index of its units' addresses, which is all that elfutils searches. */
static Dwarf_Line *find_line(const sd_symbols *symbols, uint64_t address) {
    Dwarf_Addr bias = 0;
    Dwarf_Die *unit = dwfl_module_addrdie(symbols->module, address, &bias);
    if (unit && dwarf_haspc(unit, address - bias) > 0)
        return dwarf_getsrc_die(unit, address - bias);
    for (unit = NULL; (unit = dwfl_module_nextcu(symbols->module, unit, &bias)) != NULL;)
        if (dwarf_haspc(unit, address - bias) > 0)
            return dwarf_getsrc_die(unit, address - bias);
    return NULL;
}

static void describe(const sd_symbols *symbols, uint64_t address, sd_source_place *place) {
    const char *function = dwfl_module_addrname(symbols->module, address);
    Dwarf_Line *line = symbols->has_lines ? find_line(symbols, address) : NULL;
    const char *file = line ? dwarf_linesrc(line, NULL, NULL) : NULL;
    int number = 0;
    if (file && dwarf_lineno(line, &number) == 0)
        snprintf(place->text, sizeof place->text, "%.300s (%.180s:%d)", function ? function : "?",
                 strrchr(file, '/') ? strrchr(file, '/') + 1 : file, number);
    else if (function)
        snprintf(place->text, sizeof place->text, "%s", function);
}

static void unload(const sd_symbols *symbols) {
    dwfl_end(symbols->session);
}

#else

static stackdist_status load(sd_symbols *symbols, const char *path, stackdist_error *error) {
    (void)symbols;
    (void)path;
    return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                   "--program needs elfutils, and this stackdist was built without libdw");
}

static void describe(const sd_symbols *symbols, uint64_t address, sd_source_place *place) {
    (void)symbols;
    (void)address;
    (void)place;
}

static void unload(const sd_symbols *symbols) {
    (void)symbols;
}

#endif

stackdist_status sd_symbols_open(const char *path, sd_symbols **symbols, stackdist_error *error) {
    SD_TRY(SD_ALLOCATE(*symbols, 1, error));
    pthread_mutex_init(&(*symbols)->lock, NULL);
    return load(*symbols, path, error);
}

void sd_symbols_destroy(sd_symbols *symbols) {
    if (!symbols)
        return;
    unload(symbols);
    pthread_mutex_destroy(&symbols->lock);
    free(symbols);
}

bool sd_is_relocatable(const sd_symbols *symbols) {
    return symbols->is_relocatable;
}

bool sd_has_source_lines(const sd_symbols *symbols) {
    return symbols->has_lines;
}

sd_source_place sd_place_of_address(sd_symbols *symbols, uint64_t address) {
    sd_source_place place = {"(outside the program)"};
    if (address == 0 || address < symbols->start || address >= symbols->end)
        return place;
    symbols->has_found_one = true;
    snprintf(place.text, sizeof place.text, "0x%" PRIx64, address);
    pthread_mutex_lock(&symbols->lock);
    describe(symbols, address, &place);
    pthread_mutex_unlock(&symbols->lock);
    return place;
}

bool sd_has_found_an_address(sd_symbols *symbols) {
    return symbols->has_found_one;
}
