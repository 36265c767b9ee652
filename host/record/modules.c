/* A module is instrumented if its dynamic string table names __tsan_init. The return address of
 * that call would not do, because GCC makes it a tail call. */
#include "record/modules.h"

#include <dlfcn.h>
#include <link.h>
#include <stdatomic.h>
#include <string.h>

enum { MOST_MODULES = 1024 };

static const char entry_point[] = "__tsan_init";

typedef struct extent {
    uintptr_t first;
    uintptr_t end;
} extent;

/* Written only under the dynamic linker's lock. An entry is complete before it is counted. */
static struct {
    unsigned long long loads_seen;
    uintptr_t load_offset;
    extent executable;
    extent instrumented[MOST_MODULES];
    atomic_size_t instrumented_count;
} modules;

static bool holds(extent module, uintptr_t address) {
    return address >= module.first && address < module.end;
}

/* NOLINTBEGIN(performance-no-int-to-ptr): ELF gives addresses as numbers. */
static bool names_entry_point(const struct dl_phdr_info *module, const Elf64_Phdr *dynamic) {
    uintptr_t strings = 0;
    size_t size = 0;
    for (const Elf64_Dyn *entry = (const Elf64_Dyn *)(module->dlpi_addr + dynamic->p_vaddr);
         entry->d_tag != DT_NULL; entry++) {
        strings = entry->d_tag == DT_STRTAB ? entry->d_un.d_ptr : strings;
        size = entry->d_tag == DT_STRSZ ? entry->d_un.d_val : size;
    }
    /* Only some dynamic linkers relocate the entry. */
    strings += strings < module->dlpi_addr ? module->dlpi_addr : 0;
    return strings && memmem((const void *)strings, size, entry_point, sizeof entry_point);
}
/* NOLINTEND(performance-no-int-to-ptr) */

static int visit(struct dl_phdr_info *module, size_t size, void *is_first) {
    (void)size;
    extent whole = {UINTPTR_MAX, 0};
    const Elf64_Phdr *dynamic = NULL;
    for (size_t i = 0; i < module->dlpi_phnum; i++) {
        const Elf64_Phdr *segment = &module->dlpi_phdr[i];
        uintptr_t first = module->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_LOAD)
            whole =
                (extent){SD_MIN(whole.first, first), SD_MAX(whole.end, first + segment->p_memsz)};
        dynamic = segment->p_type == PT_DYNAMIC ? segment : dynamic;
    }
    if (*(bool *)is_first) {
        *(bool *)is_first = false;
        if (module->dlpi_adds == modules.loads_seen)
            return 1;
        if (modules.loads_seen == 0) {
            modules.executable = whole;
            modules.load_offset = module->dlpi_addr;
        }
        modules.loads_seen = module->dlpi_adds;
    }
    bool is_known = sd_is_instrumented(whole.first) && sd_is_instrumented(whole.end - 1);
    size_t count = modules.instrumented_count;
    if (!is_known && !holds(whole, (uintptr_t)&modules) && count < MOST_MODULES && dynamic &&
        names_entry_point(module, dynamic)) {
        modules.instrumented[count] = whole;
        modules.instrumented_count = count + 1;
    }
    return 0;
}

void sd_find_modules(void) {
    bool is_first = true;
    dl_iterate_phdr(visit, &is_first);
}

bool sd_is_instrumented(uintptr_t code) {
    for (size_t i = 0, count = modules.instrumented_count; i < count; i++)
        if (holds(modules.instrumented[i], code))
            return true;
    return false;
}

uint64_t sd_address_in_executable(uintptr_t code) {
    return holds(modules.executable, code) ? code - modules.load_offset : 0;
}

bool sd_real_sanitizer_is_linked(void) {
    Dl_info called;
    Dl_info own;
    return dladdr(dlsym(RTLD_DEFAULT, "__tsan_read8"), &called) && dladdr(&modules, &own) &&
           called.dli_fbase != own.dli_fbase;
}
