#pragma once
#include "dg/kernel/lanes.h"
#include "dg/problem.h"
#include "master/reference.h"
static inline double wave_radius(dg2d_shape shape, int p) {
    return shape == DG2D_QUAD ? (p + 1) * (p + 2) / 4. : (p + 1) * (p + 2) / 4.;
}
static inline double diffusion_radius(ViscousScheme s, dg2d_shape shape, int p) {
    (void)s;
    return (shape == DG2D_QUAD ? 1 : 1) * (p + 1) * (p + 1) * (p + 2) * (p + 2) / 2.;
}
static inline Lanes diffusion_weight(ViscousScheme s, Lanes share, Lanes penalty) {
    (void)s;
    (void)penalty;
    return share * 0 + 1;
}
