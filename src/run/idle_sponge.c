// A sponge that lies outside the mesh.
#include "base/collective.h"
#include "base/log.h"
#include "dg/project.h"
#include "run/private.h"

static int find_strength(const Space *space, const Expression *strength, bool *acts) {
    SCRATCH(scratch);
    Sampler *sampler[SHAPES];
    for (int shape = 0; shape < SHAPES; shape++)
        TRY(sampler_for_rule(&scratch, space, shape, projection_degree(space), &sampler[shape]));
    for (int cell = 0; cell < space->part->cells && !*acts; cell++) {
        Sampler *s = sampler[space->part->cell[cell].shape];
        sampler_place(s, cell);
        const Samples at = sampler_samples(s, 0);
        expression_evaluate(strength, &at, s->u);
        for (int i = 0; i < s->n; i++) *acts |= s->u[i] != 0;
    }
    return DG2D_OK;
}

int run_warn_of_idle_sponge(const Run *run) {
    const Sponge *sponge = &run->c->problem.sponge;
    if (!sponge->strength || expression_uses_time(sponge->strength)) return DG2D_OK;
    bool acts = false;
    TRY_ALL(run->c->comm, find_strength(run->discretization->space, sponge->strength, &acts));
    MPI_Allreduce(MPI_IN_PLACE, &acts, 1, MPI_C_BOOL, MPI_LOR, run->c->comm);
    const Part *part = run->part;
    if (!acts)
        log_warning("%s: [sponge] has no effect: its strength is 0 all over the mesh, which spans "
                    "x = %g to %g and y = %g to %g",
                    sponge->place, part->box[0][0], part->box[1][0], part->box[0][1],
                    part->box[1][1]);
    return DG2D_OK;
}
