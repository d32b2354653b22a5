#include "model/read/amalthea/quantities.h"

#include "base/numbers.h"
#include "model/limits.h"
#include "model/read/values.h"

#include <math.h>

/* A Gaussian with no upper bound is cut this many standard deviations above its mean. */
enum { DEVIATIONS = 3 };

typedef struct unit {
    const char *name;
    double factor;
} unit;

static const unit time_units[] = {{"s", 1e12}, {"ms", 1e9}, {"us", 1e6},
                                  {"ns", 1e3}, {"ps", 1},   {0}};
static const unit frequency_units[] = {{"Hz", 1}, {"kHz", 1e3}, {"MHz", 1e6}, {"GHz", 1e9}, {0}};
static const unit size_units[] = {{"bit", 1},
                                  {"kbit", 1e3},
                                  {"Mbit", 1e6},
                                  {"Gbit", 1e9},
                                  {"Tbit", 1e12},
                                  {"Kibit", 0x1p10},
                                  {"Mibit", 0x1p20},
                                  {"Gibit", 0x1p30},
                                  {"Tibit", 0x1p40},
                                  {"B", 8},
                                  {"kB", 8e3},
                                  {"MB", 8e6},
                                  {"GB", 8e9},
                                  {"TB", 8e12},
                                  {"KiB", 0x1p13},
                                  {"MiB", 0x1p23},
                                  {"GiB", 0x1p33},
                                  {"TiB", 0x1p43},
                                  {0}};

double cp_am_number(cp_am_model *model, const xmlNode *node, const char *attribute) {
    const char *text = cp_am_attribute(node, attribute);
    double value = 0;
    const char *fault = text ? cp_read_weight(text, &value) : NULL;
    if (fault)
        CP_AM_ERROR(model, node, "%s '%.80s' %s", attribute, text, fault);
    return value;
}

static double with_unit(cp_am_model *model, const xmlNode *node, const unit *units) {
    double value = cp_am_number(model, node, "value");
    if (value == 0)
        return 0;
    for (const unit *next = units; next->name; next++)
        if (cp_am_attribute_is(node, "unit", next->name))
            return value * next->factor;
    const char *stated = cp_am_attribute(node, "unit");
    CP_AM_ERROR(model, node, "<%s> needs a unit such as %s or %s%s%.40s%s",
                (const char *)node->name, units[0].name, units[1].name, stated ? ", not '" : "",
                stated ? stated : "", stated ? "'" : "");
    return 0;
}

static int64_t whole(cp_am_model *model, const xmlNode *node, double value, int64_t limit) {
    if (value <= (double)limit)
        return llround(value);
    CP_AM_ERROR(model, node, "<%s> is too large", (const char *)node->name);
    return 0;
}

int64_t cp_am_picoseconds(cp_am_model *model, const xmlNode *time) {
    return time ? whole(model, time, with_unit(model, time, time_units), CP_SUM_LIMIT) : 0;
}

double cp_am_hertz(cp_am_model *model, const xmlNode *frequency) {
    return frequency ? with_unit(model, frequency, frequency_units) : 0;
}

int64_t cp_am_stated_bits(cp_am_model *model, const xmlNode *node) {
    const xmlNode *size = cp_am_child(node, "size");
    if (!size)
        return 0;
    double bits = cp_am_attribute(size, "numberBits") ? cp_am_number(model, size, "numberBits")
                                                      : with_unit(model, size, size_units);
    return whole(model, size, bits, CP_NUMBER_LIMIT);
}

typedef struct sizing {
    cp_am_model *model;
    int64_t *type_bits; /* 0 until tried; CP_UNSET while being tried, and where there is no size */
    unsigned depth;
} sizing;

static int64_t bits_of_layout(sizing *run, const xmlNode *layout);

static int64_t bits_of_type(sizing *run, const xmlNode *owner, const char *feature) {
    uint32_t type = cp_am_target(run->model, owner, feature, CP_AM_TYPE);
    if (type == CP_NONE)
        return 0;
    if (!run->type_bits[type]) {
        const xmlNode *node = cp_am_node(run->model, type);
        run->type_bits[type] = CP_UNSET;
        int64_t bits = cp_am_stated_bits(run->model, node);
        bits = bits ? bits : bits_of_layout(run, cp_am_child(node, "dataType"));
        run->type_bits[type] = bits ? bits : CP_UNSET;
    }
    return cp_max(run->type_bits[type], 0);
}

static int64_t bits_of_struct(sizing *run, const xmlNode *layout) {
    double sum = 0;
    CP_AM_EACH (entry, layout, "entries") {
        int64_t bits = bits_of_layout(run, cp_am_child(entry, "dataType"));
        if (!bits)
            return 0;
        sum += (double)bits;
    }
    return whole(run->model, layout, sum, CP_NUMBER_LIMIT);
}

/* A pointer has no size in a model. */
static int64_t bits_of_layout(sizing *run, const xmlNode *layout) {
    if (!layout || run->depth == CP_NESTING_LIMIT)
        return 0;
    int64_t bits = 0;
    run->depth++;
    if (cp_am_has_type(layout, "Struct")) {
        bits = bits_of_struct(run, layout);
    } else if (cp_am_has_type(layout, "Array")) {
        double element = (double)bits_of_layout(run, cp_am_child(layout, "dataType"));
        double count = cp_am_number(run->model, layout, "numberElements");
        bits = whole(run->model, layout, count * element, CP_NUMBER_LIMIT);
    } else {
        bits = bits_of_type(run, layout, "typeDef");
    }
    run->depth--;
    return bits;
}

/* Older versions hold a layout where newer ones refer to a type. */
static int64_t bits_of_feature(sizing *run, const xmlNode *data, const char *feature) {
    int64_t bits = bits_of_type(run, data, feature);
    return bits ? bits : bits_of_layout(run, cp_am_child(data, feature));
}

int64_t cp_am_data_bits(cp_am_model *model, const xmlNode *data, int64_t *type_bits) {
    sizing run = {model, type_bits, 0};
    int64_t bits = cp_am_stated_bits(model, data);
    if (bits || !cp_am_has_tag(data, "channels"))
        return bits ? bits : bits_of_feature(&run, data, "dataType");
    double element = (double)bits_of_feature(&run, data, "elementType");
    double count = cp_am_number(model, data, "maxElements");
    return whole(model, data, element * (count > 1 ? count : 1), CP_NUMBER_LIMIT);
}

static double older_upper_bound(cp_am_model *model, const xmlNode *deviation) {
    const xmlNode *bound = cp_am_child(deviation, "upperBound");
    const xmlNode *distribution = cp_am_child(deviation, "distribution");
    if (bound)
        return cp_am_number(model, bound, "value");
    return cp_am_number(model, cp_am_child(distribution, "mean"), "value") +
           DEVIATIONS * cp_am_number(model, cp_am_child(distribution, "sd"), "value");
}

double cp_am_upper_bound(cp_am_model *model, const xmlNode *value) {
    if (cp_am_child(value, "deviation"))
        return older_upper_bound(model, cp_am_child(value, "deviation"));
    if (cp_am_attribute(value, "upperBound"))
        return cp_am_number(model, value, "upperBound");
    if (cp_am_attribute(value, "mean"))
        return cp_am_number(model, value, "mean") + DEVIATIONS * cp_am_number(model, value, "sd");
    double most =
        cp_am_number(model, value, cp_am_attribute(value, "average") ? "average" : "value");
    CP_AM_EACH (entry, value, "entries") {
        double bound = cp_am_number(model, entry, "upperBound");
        most = bound > most ? bound : most;
    }
    return most;
}
