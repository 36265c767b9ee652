#include "trace/json/pick.h"

/* For a path that a chosen one goes on from. */
enum { ON_THE_WAY = SD_JSON_UNUSED + 1 };

typedef struct picker {
    sd_json_visitor visitor;
    const sd_json_paths *paths;
    sd_json_picks *picks;
    sd_json_shape *shape; /* NULL unless it is being learned */
    size_t step_count;
    const char *line;
    const char *after_value; /* the latest that the shape leaves open */
} picker;

static size_t field_at(const sd_json_paths *paths, sd_span path) {
    const size_t length = sd_length(path);
    size_t otherwise = SD_JSON_UNUSED;
    for (size_t field = 0; field < paths->count; field++) {
        const char *text = paths->texts[field];
        bool may_be_it = paths->lengths[field] == length;
        bool may_go_on = paths->lengths[field] > length && text[length] == '.';
        if (!(may_be_it || may_go_on) || memcmp(text, path.at, length) != 0)
            continue;
        if (may_be_it)
            return field;
        otherwise = ON_THE_WAY;
    }
    return otherwise;
}

size_t sd_add_json_path(sd_json_paths *paths, sd_span path) {
    size_t field = field_at(paths, path);
    if (field < paths->count)
        return field;
    memcpy(paths->texts[paths->count], path.at, sd_length(path));
    paths->lengths[paths->count] = sd_length(path);
    return paths->count++;
}

static void add_step(picker *self, const char *value, size_t field) {
    if (self->step_count == SD_JSON_STEPS)
        self->shape = NULL;
    if (self->shape)
        self->shape->steps[self->step_count++] =
            (sd_json_step){(uint16_t)(self->after_value - self->line),
                           (uint16_t)(value - self->after_value), (uint16_t)field};
}

static bool enters(sd_json_visitor *visitor, sd_span path, sd_json_kind kind) {
    (void)kind;
    return field_at(((picker *)visitor)->paths, path) == ON_THE_WAY;
}

static void takes(sd_json_visitor *visitor, sd_span path, sd_json_value value) {
    picker *self = (picker *)visitor;
    sd_json_picks *picks = self->picks;
    size_t field = field_at(self->paths, path);
    /* Another line could have an object here, with a field in it, so this is not left open. */
    if (field == ON_THE_WAY)
        return;
    if (field != SD_JSON_UNUSED) {
        picks->repeated |= picks->found & 1U << field;
        picks->found |= 1U << field;
        picks->values[field] = value;
    }
    add_step(self, value.at, field);
    self->after_value = value.end;
}

sd_json_end sd_pick_json(const sd_scanner *scanner, const sd_json_paths *paths, sd_span line,
                         sd_json_picks *picks, sd_json_shape *shape) {
    picker self = {.visitor = {enters, takes},
                   .paths = paths,
                   .picks = picks,
                   .shape = sd_length(line) <= SD_JSON_SHAPE_BYTES ? shape : NULL,
                   .line = line.at,
                   .after_value = line.at};
    picks->found = picks->repeated = 0;
    for (size_t field = 0; field < paths->count; field++)
        picks->values[field] = (sd_json_value){line.at, line.at, SD_JSON_NULL};
    if (shape)
        shape->step_count = 0;
    sd_json_end result = sd_walk_json(scanner, line, &self.visitor);
    if (sd_is_json_fault(result.kind) || picks->repeated)
        return result;
    add_step(&self, line.end, SD_JSON_UNUSED);
    if (self.shape) {
        memcpy(self.shape->text, line.at, sd_length(line));
        self.shape->step_count = self.step_count;
    }
    return result;
}
