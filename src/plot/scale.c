#include "plot/scale.h"

#include <stdlib.h>

#include "base/log.h"

#define NOT_FINITE_COLOUR 0xffff00ffU

// The logarithm of what has none.
static const double BELOW_ALL = -1e299;

static bool has_place(double value) {
    return value > BELOW_ALL && value != NOT_FINITE;
}

void scale_convert(Scale *scale, Raster *raster) {
    for (size_t k = 0; scale->logarithmic && k < raster_pixels(raster); k++) {
        const double value = raster->value[k];
        if (!isfinite(value)) continue;
        scale->has_negative |= value < 0;
        raster->value[k] = value > 0 ? log10(value) : BELOW_ALL;
    }
}

static int by_value(const void *first, const void *second) {
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

// A singular peak would leave all else one colour, so the range ends where the last half per cent
// of the area begins. A narrow pulse on a flat background is no such peak: it is all there is.
// On a logarithmic scale the peaks point down, wherever the field nears zero.
static int cut_peaks(const Raster *raster, bool logarithmic, double range[2]) {
    enum { STRIDE = 29 };
    SCRATCH(scratch);
    double *sample;
    NEW(&scratch, sample, raster_pixels(raster) / STRIDE + raster->size[1] + 1);
    size_t count = 0;
    for (int j = 0; j < raster->size[1]; j++)
        for (int i = 12 * j % STRIDE; i < raster->size[0]; i += STRIDE) {
            const double value = raster->value[(size_t)j * raster->size[0] + i];
            if (has_place(value)) sample[count++] = value;
        }
    if (count < 1000) return DG2D_OK;
    qsort(sample, count, sizeof *sample, by_value);
    const double most[2] = {sample[count / 200], sample[count - 1 - count / 200]};
    if (logarithmic)
        return range[0] = most[0] > range[0] + 1 && most[0] < range[1] - 1 ? most[0] : range[0],
               DG2D_OK;
    const double spread = most[1] - most[0];
    const double bulk = sample[count - 1 - count / 25] - sample[count / 25];
    if (bulk <= 0.05 * spread || spread < 1e-3 * (range[1] - range[0])) return DG2D_OK;
    for (int end = 0; end < 2; end++)
        if (fabs(range[end] - most[end]) > 2 * spread) range[end] = most[end];
    return DG2D_OK;
}

// The overshoot at a jump does not make a field signed.
static bool has_both_signs(const double range[2]) {
    return fmin(-range[0], range[1]) > 0.2 * fmax(-range[0], range[1]);
}

// A diverging map has its middle at zero.
static void fill_shades(Scale *scale) {
    const double *range = scale->range, reach = fmax(fabs(range[0]), fabs(range[1]));
    const bool is_flat = is_constant(range[0], range[1]);
    for (int k = 0; k < SHADES; k++) {
        const double t = is_flat ? 0.5 : (double)k / (SHADES - 1);
        const double value = (1 - t) * range[0] + t * range[1];
        scale->shade[k] = scale->diverges
                              ? colour_of(MAP_DIVERGING, reach ? (1 + value / reach) / 2 : t)
                              : colour_of(MAP_SEQUENTIAL, t);
    }
}

int scale_include(Scale *scale, const Raster *raster) {
    double range[2] = EMPTY_RANGE, *seen = scale->seen;
    for (size_t k = 0; k < raster_pixels(raster); k++) {
        const double value = raster->value[k];
        if (has_place(value))
            range[0] = dg2d_min(range[0], value), range[1] = dg2d_max(range[1], value);
        scale->exceeded[0] |= value == BELOW_ALL;
    }
    seen[0] = fmin(seen[0], range[0]), seen[1] = fmax(seen[1], range[1]);
    if (range[0] < range[1] && !is_constant(range[0], range[1]))
        TRY(cut_peaks(raster, scale->logarithmic, range));
    scale->range[0] = fmin(scale->range[0], range[0]),
    scale->range[1] = fmax(scale->range[1], range[1]);
    return DG2D_OK;
}

int scale_settle(Scale *scale, bool is_signed, const double *given) {
    double *range = scale->range;
    const bool is_linear = !scale->logarithmic;
    for (int end = 0; given && end < 2; end++)
        range[end] = is_linear ? given[end] : log10(given[end]);
    if (range[0] > range[1] && !is_linear)
        return BAD_INPUT("--log needs values above zero, and the field has none; try abs() of it");
    if (range[0] > range[1]) range[0] = range[1] = 0;
    if (scale->has_negative)
        log_warning("--log gives values below zero the lowest colour; abs() shows their size");
    const bool is_free = is_linear && !given && !is_constant(range[0], range[1]);
    scale->diverges = is_linear && (is_signed || has_both_signs(range));
    if (is_free && scale->diverges) range[1] = fmax(-range[0], range[1]), range[0] = -range[1];
    // Pixels have their centres beside a wall, not on it.
    if (is_free && range[0] > 0 && range[0] < 0.01 * range[1]) range[0] = 0;
    scale->exceeded[0] |= scale->seen[0] < range[0];
    scale->exceeded[1] = scale->seen[1] > range[1];
    if (is_constant(range[0], range[1])) scale->contours = 0;
    fill_shades(scale);
    return DG2D_OK;
}

Colour contour_colour(const Scale *scale, int contour) {
    const Colour shade = scale->shade[(SHADES - 1) * contour / (scale->contours + 1)];
    return (shade >> 8 & 0xff) < 96 ? WHITE : INK; // most of the lightness is in the green
}

// Covers the pixel as far as it is near a contour, which passes between it and a neighbour.
static Colour add_contour(const Scale *scale, const Raster *raster, size_t k, Colour colour) {
    const double per_value = (scale->contours + 1) / (scale->range[1] - scale->range[0]);
    const double here = (raster->value[k] - scale->range[0]) * per_value;
    const size_t width = raster->size[0];
    const bool exists[4] = {k % width > 0, k % width + 1 < width, k >= width,
                            k + width < raster_pixels(raster)};
    const size_t neighbour[4] = {k - 1, k + 1, k - width, k + width};
    double closeness[2] = {0}, contour = 0; // the inverse of the distance along each axis
    for (int side = 0; side < 4; side++) {
        if (!exists[side] || !has_place(raster->value[neighbour[side]])) continue;
        const double there = (raster->value[neighbour[side]] - scale->range[0]) * per_value;
        const double level =
            there > here ? fmax(floor(here) + 1, 1) : fmin(floor(here), scale->contours);
        if (level < 1 || level > scale->contours || (here < level) == (there < level)) continue;
        closeness[side / 2] =
            fmax(closeness[side / 2], (there - here) / copysign(fabs(level - here), there - here));
        contour = level;
    }
    if (!contour) return colour;
    const double cover = fmin(1.25 * (1 - 1 / hypot(closeness[0], closeness[1])), 1);
    return colour_mix(colour, contour_colour(scale, (int)contour), cover);
}

int scale_paint(Pool *pool, const Scale *scale, const Raster *raster, Image *image) {
    *image = (Image){.size = {raster->size[0], raster->size[1]}};
    NEW(pool, image->pixel, raster_pixels(raster));
    const double *range = scale->range;
    const double slope = is_constant(range[0], range[1]) ? 0 : (SHADES - 1) / (range[1] - range[0]);
    for (size_t k = 0; k < raster_pixels(raster); k++) {
        const double value = raster->value[k], shade = (value - range[0]) * slope + 0.5;
        image->pixel[k] = value == OUTSIDE_MESH ? CLEAR
                          : value == NOT_FINITE
                              ? NOT_FINITE_COLOUR
                              : scale->shade[(int)dg2d_min(dg2d_max(shade, 0), SHADES - 1)];
        if (scale->contours && has_place(value))
            image->pixel[k] = add_contour(scale, raster, k, image->pixel[k]);
    }
    return DG2D_OK;
}
