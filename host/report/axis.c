#include "report/axis.h"

#include <math.h>
#include <string.h>

#include "base/util.h"

enum { WANTED_TICKS = 7 };

static void add_tick(sd_axis *axis, double value) {
    if (axis->tick_count < SD_MAX_TICKS && value >= axis->low * (1 - 1e-9) &&
        value <= axis->high * (1 + 1e-9))
        axis->ticks[axis->tick_count++] = value;
}

static void tick_linear(sd_axis *axis, double least, double most) {
    least = fmin(least, 0);
    most = most > least ? fmax(most, 0) : least + 1;
    double rough = (most - least) / WANTED_TICKS;
    double step = pow(10, floor(log10(rough)));
    step *= rough > 5 * step ? 10 : rough > 2 * step ? 5 : rough > step ? 2 : 1;
    if (axis->bytes)
        step = exp2(ceil(log2(rough)));
    int first = (int)floor(least / step + 1e-9);
    int last = (int)ceil(most / step - 1e-9);
    axis->low = first * step;
    axis->high = last * step;
    for (int i = first; i <= last; i++)
        axis->ticks[axis->tick_count++] = i * step;
}

static void tick_logarithmic(sd_axis *axis, double least, double most) {
    /* Too short a span for powers of ten gets powers of two. */
    double base = axis->bytes || most / least < 10 ? 2 : 10;
    double margin = most > least ? pow(most / least, 0.03) : base;
    axis->low = least / margin;
    axis->high = most * margin;
    if (most / least < 4) {
        axis->low = fmin(axis->low, exp2(floor(log2(least))));
        axis->high = fmax(axis->high, exp2(ceil(log2(most))));
    }
    int first = (int)floor(log(axis->low) / log(base));
    int last = (int)ceil(log(axis->high) / log(base));
    int stride = (last - first) / (WANTED_TICKS + 3) + 1;
    for (int power = first; power <= last; power++)
        if (power % stride == 0)
            add_tick(axis, pow(base, power));
    for (int power = first; base == 10 && most / least < 2000 && power <= last; power++) {
        add_tick(axis, 2 * pow(base, power));
        add_tick(axis, 5 * pow(base, power));
    }
}

sd_axis sd_axis_for(double least, double most, bool logarithmic, bool bytes) {
    sd_axis axis = {.logarithmic = logarithmic, .bytes = bytes};
    if (least > most)
        least = most = 1;
    if (logarithmic)
        tick_logarithmic(&axis, least, most);
    else
        tick_linear(&axis, least, most);
    return axis;
}

double sd_axis_share(const sd_axis *axis, double value) {
    if (axis->logarithmic)
        return log(value / axis->low) / log(axis->high / axis->low);
    return (value - axis->low) / (axis->high - axis->low);
}

const char *sd_axis_label(const sd_axis *axis, double value, char text[static SD_NUMBER_TEXT]) {
    static const char *const decimal[] = {"", "k", "M", "G", "T", "P", "E"};
    static const char *const binary[] = {" B", " KiB", " MiB", " GiB", " TiB", " PiB", " EiB"};
    double unit = axis->bytes ? 1024 : 1000;
    size_t power = 0;
    for (; fabs(value) >= unit && power + 1 < SD_COUNT_OF(decimal); power++) {
        /* 4096 says more than 4.096k. */
        if (!axis->bytes && fabs(remainder(value, 100)) > 1e-6)
            break;
        value /= unit;
    }
    char number[SD_NUMBER_TEXT];
    snprintf(text, SD_NUMBER_TEXT, "%.40s%s",
             sd_spell_number(stackdist_real(value, 0), false, number),
             (axis->bytes ? binary : decimal)[power]);
    return text;
}
