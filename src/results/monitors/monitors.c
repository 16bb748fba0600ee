#include "results/monitors/monitors.h"

#include <string.h>

#include "base/collective.h"
#include "results/directory.h"
#include "results/monitors/line.h"

static int add_reading(Pool *pool, Monitors *m, const char *kind, Reading r) {
    FORMAT(pool, m->column[m->readings], "%s.%s%s%s", kind, r.name, r.leaf ? "." : "",
           r.leaf ? r.leaf : "");
    m->reading[m->readings++] = r;
    return DG2D_OK;
}

static int list_readings(Pool *pool, Monitors *m) {
    const MonitorSettings *s = m->settings;
    const int count = s->probes * m->readout->instant + s->integrals + s->forces * FORCE_READINGS +
                      s->exacts * ERROR_READINGS;
    NEW(pool, m->reading, count);
    NEW(pool, m->column, count);
    for (int k = 0; k < s->probes; k++)
        for (int f = 0; f < m->readout->instant; f++)
            TRY(add_reading(pool, m, "probe",
                            (Reading){"probes", s->probe[k].name, m->readout->name[f]}));
    for (int k = 0; k < s->integrals; k++)
        TRY(add_reading(pool, m, "integral", (Reading){"integrals", s->integral[k].name, NULL}));
    for (int k = 0; k < s->forces; k++)
        for (int f = 0; f < FORCE_READINGS; f++)
            TRY(add_reading(pool, m, "forces",
                            (Reading){"forces", s->force[k].name, FORCE_NAMES[f]}));
    const char *field[MAX_FIELDS + 1];
    field_names(m->readout->solution->problem, field);
    for (int k = 0; k < s->exacts; k++)
        for (int f = 0; f < ERROR_READINGS; f++)
            TRY(add_reading(
                pool, m, "error",
                (Reading){"errors", field[s->exact[k].field], f == ERROR_L2 ? "l2" : "linf"}));
    return DG2D_OK;
}

static int prepare(Pool *pool, Monitors *m) {
    const MonitorSettings *s = m->settings;
    const Solution *solution = m->readout->solution;
    NEW(pool, m->file, s->lines + s->forces + 1);
    NEW(pool, m->line, s->lines);
    for (int k = 0; k < s->lines; k++) FORMAT(pool, m->file[k], LINE_FILE, s->line[k].name);
    for (int k = 0; k < s->forces; k++)
        FORMAT(pool, m->file[s->lines + k], SURFACE_FILE, s->force[k].name);
    TRY(integrals_create(pool, solution, s, &m->integrals));
    TRY(errors_create(pool, solution, s, &m->errors));
    return list_readings(pool, m);
}

static int locate_all(Pool *pool, Monitors *m, const Space *space, const PartLocator *locator) {
    const MonitorSettings *s = m->settings;
    double(*x)[2] = pool_allocate(pool, s->probes, sizeof *x);
    TRY_ALL(space->part->comm, x ? DG2D_OK : DG2D_FAILED);
    for (int k = 0; k < s->probes; k++) memcpy(x[k], s->probe[k].at, sizeof *x);
    TRY(points_locate(pool, space, locator, s->probes, x, &m->probes));
    const double(*box)[2] = space->part->box;
    for (int k = 0; k < s->probes; k++)
        if (!m->probes.inside[k])
            return BAD_INPUT("%s: the probe '%s' at (%g, %g) is outside the mesh, which spans "
                             "x = %g to %g and y = %g to %g",
                             s->probe[k].place, s->probe[k].name, x[k][0], x[k][1], box[0][0],
                             box[1][0], box[0][1], box[1][1]);
    for (int k = 0; k < s->lines; k++)
        TRY(line_locate(pool, space, locator, &s->line[k], &m->line[k]));
    return DG2D_OK;
}

int monitors_create(Pool *pool, const MonitorSettings *settings, const Readout *readout,
                    Operator *op, double duration, Monitors *m) {
    const Space *space = readout->solution->space;
    *m = (Monitors){.settings = settings, .readout = readout};
    TRY_ALL(space->part->comm, prepare(pool, m));
    TRY(forces_create(pool, readout->solution, op, duration, settings, &m->forces));
    if (!settings->probes && !settings->lines) return DG2D_OK;
    PartLocator *locator = NULL;
    int status = agree(space->part->comm, part_locator_create(space->part, &locator));
    if (!status) status = locate_all(pool, m, space, locator);
    part_locator_destroy(locator);
    return status;
}

void monitors_destroy(Monitors *m) {
    forces_destroy(&m->forces);
}

void monitors_measure(const Monitors *m, double *values) {
    if (m->probes.count) points_evaluate(&m->probes, m->readout, m->readout->instant, values);
    values += (size_t)m->probes.count * m->readout->instant;
    integrals_measure(&m->integrals, values);
    values += m->integrals.count;
    forces_measure(&m->forces, m->readout->solution, values);
    values += (size_t)m->settings->forces * FORCE_READINGS;
    errors_measure(&m->errors, m->readout->solution, values);
}

int monitors_write_files(const Monitors *m, const char *directory) {
    const char *const *file = m->file;
    for (int k = 0; k < m->settings->lines; k++)
        TRY(line_write(path_in(directory, *file++).text, &m->line[k], m->readout));
    for (int k = 0; k < m->settings->forces; k++)
        TRY(surface_write(path_in(directory, *file++).text, &m->forces, &m->settings->force[k],
                          m->readout->solution));
    return DG2D_OK;
}
