// [output], [checkpoint], and the monitors.

#include "base/suggest.h"
#include "config/reader.h"
#include "results/directory.h"
#include "results/terms.h"
#include <string.h>

static void needs_time(Reader *r, Place place, const char *what) {
    if (r->c->time.scheme == SCHEME_STEADY)
        mistake(&r->mistakes, place, "%s does not apply to a steady solve, which has no time",
                what);
}

static int read_periodic_output(Reader *r, Section *section, void *settings) {
    const Entry *every = given(section, "every");
    if (every) needs_time(r, every->place, "every");
    return read_keys(r, section, section_kind(section->kind)->keys, "", settings);
}

int read_output(Reader *r) {
    Case *c = r->c;
    Section *section;
    TRY(reader_section(r, "output", &section));
    const char *directory;
    FORMAT(r->pool, directory, "out/%s", c->name);
    TRY(imply(r, section, "directory", quote_if_needed(r->pool, directory)));
    if (c->time.scheme == SCHEME_STEADY) TRY(imply(r, section, "history-steps", "1"));
    TRY(read_periodic_output(r, section, &c->output));
    TRY(reader_section(r, "checkpoint", &section));
    return read_periodic_output(r, section, &c->checkpoint);
}

static int select_boundaries(Reader *r, const Section *section, const bool **flags,
                             bool needs_condition) {
    const Entry *entry = given(section, "boundary");
    if (!entry) return DG2D_OK;
    Selection *selection;
    NEW(r->pool, selection, 1);
    *selection = (Selection){r->selections, entry, flags, needs_condition};
    r->selections = selection;
    return DG2D_OK;
}

static int read_monitor(Reader *r, Section *section, const char **name, const char **place,
                        void *settings) {
    char *text;
    FORMAT(r->pool, text, "%s", section->name);
    *name = unquote(text);
    *place = section->place.text;
    return read_keys(r, section, section_kind(section->kind)->keys, "", settings);
}

static int read_probe(Reader *r, Section *section, ProbeSettings *probe) {
    return read_monitor(r, section, &probe->name, &probe->place, probe);
}

// The files of lines and of surfaces are named after their sections.
static int check_file_name(Reader *r, const Section *section, const char *format,
                           const char *name) {
    enum { LONGEST = 200 };
    const char *file;
    if (strchr(name, '/') || strlen(name) > LONGEST)
        return MISTAKE(r, section, "%s also names a file: use no '/', and at most %d bytes",
                       section->title, LONGEST);
    FORMAT(r->pool, file, format, name);
    const MonitorSettings *m = &r->c->monitors;
    int writers = !strcmp(file, HISTORY_FILE);
    for (int k = 0; k < m->lines + m->forces; k++) {
        char other[NAME_MAX + 1];
        if (k < m->lines)
            snprintf(other, sizeof other, LINE_FILE, m->line[k].name);
        else
            snprintf(other, sizeof other, SURFACE_FILE, m->force[k - m->lines].name);
        writers += !strcmp(other, file);
    }
    if (writers == 1) return DG2D_OK;
    return MISTAKE(r, section, "%s would overwrite %s; give it another name", section->title, file);
}

static int read_line(Reader *r, Section *section, LineSettings *line) {
    TRY(read_monitor(r, section, &line->name, &line->place, line));
    return check_file_name(r, section, LINE_FILE, line->name);
}

// Only a boundary has a normal.
static int check_terms(Reader *r, const Section *section, const Expression *expression,
                       const Terms *terms) {
    const Entry *entry = given(section, "expression");
    const bool has_normal = given(section, "boundary");
    if (!has_normal && expression_uses_variables(expression, terms->normal, 2))
        return MISTAKE(r, entry,
                       "expression: nx and ny are a boundary's normal, and %s names no boundary",
                       section->title);
    return warn_of_shadows(entry, expression, terms->name,
                           has_normal ? terms->count : terms->normal);
}

static int read_integral(Reader *r, Section *section, IntegralSettings *integral) {
    if (!r->app) return DG2D_OK;
    Terms terms;
    TRY(terms_list(r->pool, &r->c->problem, WITH_NORMAL, &terms));
    const char *const *usual = r->field_names;
    r->field_names = terms.name;
    const int status = read_monitor(r, section, &integral->name, &integral->place, integral);
    r->field_names = usual;
    TRY(status);
    TRY(check_terms(r, section, integral->expression, &terms));
    return select_boundaries(r, section, &integral->boundary, false);
}

static int read_forces(Reader *r, Section *section, ForcesSettings *forces) {
    const double stream = freestream_value(r, "p"), density = freestream_density(&r->freestream),
                 speed = freestream_speed(&r->freestream);
    if (isfinite(stream) && isfinite(density) && isfinite(speed)) {
        TRY(imply(r, section, "pressure", pool_format(r->pool, "%.17g", stream)));
        TRY(imply(r, section, "density", pool_format(r->pool, "%.17g", density)));
        TRY(imply(r, section, "speed", pool_format(r->pool, "%.17g", speed)));
    }
    forces->assumes_density = !r->uses_stream_pressure && !given(section, "density");
    forces->assumes_speed = !r->uses_stream_pressure && !given(section, "speed");
    TRY(read_monitor(r, section, &forces->name, &forces->place, forces));
    TRY(check_file_name(r, section, SURFACE_FILE, forces->name));
    if (r->app && !names_count(r->c->problem.app.vectors))
        MISTAKE(r, section, "%s does not apply to %s, which has no vector whose flux is a force",
                section->title, r->app->name);
    const Entry *pressure = given(section, "pressure");
    if (pressure && r->app && !app_traits(&r->c->problem.app).flows)
        MISTAKE(r, pressure, "pressure does not apply to %s, which is no fluid", r->app->name);
    return select_boundaries(r, section, &forces->boundary, true);
}

static int read_average(Reader *r, Section *section) {
    MonitorSettings *m = &r->c->monitors;
    m->average = true;
    needs_time(r, section->place, "[average]");
    return read_keys(r, section, section_kind("average")->keys, "", m);
}

int read_monitors(Reader *r) {
    MonitorSettings *m = &r->c->monitors;
    int most = 0;
    for (const Section *s = r->ini.sections; s; s = s->next) most++;
    ProbeSettings *probe;
    LineSettings *line;
    IntegralSettings *integral;
    ForcesSettings *force;
    NEW(r->pool, probe, most);
    NEW(r->pool, line, most);
    NEW(r->pool, integral, most);
    NEW(r->pool, force, most);
    m->probe = probe, m->line = line, m->integral = integral, m->force = force;
    for (Section *s = r->ini.sections; s; s = s->next) {
        if (same_word(s->kind, "probe")) TRY(read_probe(r, s, &probe[m->probes++]));
        if (same_word(s->kind, "line")) TRY(read_line(r, s, &line[m->lines++]));
        if (same_word(s->kind, "integral")) TRY(read_integral(r, s, &integral[m->integrals++]));
        if (same_word(s->kind, "forces")) TRY(read_forces(r, s, &force[m->forces++]));
        if (same_word(s->kind, "average")) TRY(read_average(r, s));
    }
    return DG2D_OK;
}
