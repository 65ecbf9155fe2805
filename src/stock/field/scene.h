// A sample's snapshot of a field, laid out so that any point near the tool's edge can be asked
// about. A point is in material if its block was noted, the blank holds it, and none of the
// segments that were noted with it does.
#pragma once

#include "stock/field/stroke.h"
#include "stock/snapshot.h"

struct ring_arc;

// The part of a tool's surface that can be in material at a sample.
typedef struct tool_front {
    float ahead_x, ahead_y; // In the tool's frame; both are 0 for a plunge.
    float run, rise;        // The feed, along that and along the axis.
    bool cuts_ends;         // It may cut behind its axis too.
    bool only_grazes;       // It is in its own earlier cut, so only what is beside it matters.
    float graze;            // In voxels: what comes this close counts.
    float axes[3][3];       // The tool's frame.
    float ahead_spread, height_spread; // The width of a voxel along the feed, and along the axis.
} tool_front;

// One tool section's snapshot in one zone, as it is taken.
typedef struct zone_shot {
    const field *grid;
    zone *area;
    node corner;
    const stroke *tool; // Only its shape counts.
    float middle[3];    // Of the zone, in the section's frame.
    const tool_front *front;
    segment_id last_cut_by; // It counts as noted in every block; 0 before the first cut.
    snapshots *into;
} zone_shot;

// Neighbouring lanes that are tried against the same strokes. It is the same for all vectors, so
// that the results are too.
enum { GROUP_LANES = 8, GROUPS = LANES / GROUP_LANES };

// The commonest sections have shorter tests. Both have no top.
typedef enum section_form { FORM_BALL, FORM_FLAT, FORM_OTHER, FORMS } section_form;

typedef struct scene_stroke {
    section_form form;
    float within2; // It holds only points whose squared distance from its axis is less.
    // A ball's centre goes straight, and the cylinder on it holds no point that starts lower than
    // `cylinder_from` in its frame.
    float centre[3], travel[3], per_travel2, cylinder_from;
    stroke path;
    segment_id cut_by;
    // The lines that are being searched, in its frame: the start and then the travel of their feet,
    // and what a millimetre of height adds to each.
    float feet[GROUPS][6][GROUP_LANES], per_mm[GROUP_LANES];
    float columns[3][GROUP_LANES]; // What a voxel along X, Y and Z adds to the six.
} scene_stroke;

// Strokes by their segments' bits. Those that share a bit lie in different layers.
typedef struct scene_layer {
    uint64_t bits, of_form[FORMS];
    // For each group of the lines that are being searched: the strokes that have not been compared
    // with them yet, and those that they are not known to miss.
    uint64_t unseen[GROUPS], may_meet[GROUPS];
    uint32_t strokes[SEGMENT_BITS];
} scene_layer;

typedef struct kept_segment {
    segment_id cut_by;
    uint32_t first_stroke, stroke_count;
    uint32_t last_scene; // The number of the last that had it.
} kept_segment;

typedef struct scene_brick {
    uint64_t blocks[8];
} scene_brick;

enum { KEPT_SEGMENTS = 1024 };

// Reused from sample to sample. A zeroed one is ready.
typedef struct field_scene {
    const field *grid;
    vec3 corner_mm;   // Of a zone near the tip. Places are in voxels from here,
    float rows[3][4]; // and these take a point of the tool's frame, in mm, to its place.
    double peak_mm;   // No material is higher above the tip.
    double reach_mm;  // From the corner to any point that is asked about.
    float least;      // A sweep holds the points that are deeper in it than this.

    // The noted bricks lie in a box of `across` bricks, which begins at `first`. Its cells
    // have twice their numbers, plus 1 if they are deep in the blank. X runs fastest, and brick 0
    // stands for all that were not noted.
    float first[3];
    float low[3], high[3]; // What of that box is within the blank's bounds.
    int across[3];
    ARRAY(uint32_t) cells;
    ARRAY(scene_brick) bricks;

    bool tries_all; // Points are tried against all the segments, not only their own blocks'.
    ARRAY(scene_layer) layers;
    // Neighbouring samples meet the same segments, so strokes are kept while the corner and the
    // reach stay.
    ARRAY(scene_stroke) strokes;
    uint32_t number; // Of scenes since then.
    kept_segment kept[KEPT_SEGMENTS];
    bool failed; // Memory ran out at some time.
} field_scene;

// `frame` is the tool's. False if memory ran out.
bool field_scene_begin(field_scene *around, const field *grid, vec3 tip_mm, const basis *frame,
                       double radius_mm, const snapshot_part *parts, size_t count);
void field_scene_free(field_scene *around);

// Call whenever a segment id may have come to mean another segment.
static inline void field_scene_forget(field_scene *around)
{
    around->reach_mm = 0;
}

// Lines run along the tool's axis, and heights are above its tip.

// The lines that are in material at one height.
unsigned field_scene_solid_lanes(field_scene *around, const points *lines, float height_mm);

// Which of `lanes` are in material, each at its own height.
unsigned field_scene_solid_points(field_scene *around, const points *lines,
                                  const float heights_mm[LANES], unsigned lanes);

// For each arc, a bit for each of the angles at which it is in material.
void field_scene_solid_rings(field_scene *around, const struct ring_arc *arcs, int count,
                             unsigned *lanes);

// The material on each line between two heights. Its ends are found to within a length, but no more
// closely than SURFACE_VOXELS.
void field_scene_rays(field_scene *around, const points *lines, float low_mm, float high_mm,
                      float within_mm, ray out[LANES]);

// The same for one of the lines, as closely as can be.
void field_scene_ray(field_scene *around, const points *lines, int lane, float low_mm,
                     float high_mm, ray *out);

// The noted segment that holds a point of the part deepest; 0 if the blank's surface is nearer.
segment_id field_scene_segment_at(const field_scene *around, vec3 point_mm);

// The rest is for the kernels.

// Sixteen lines along the tool's axis.
typedef struct line_probe {
    float foot[3][LANES]; // Their places at the height of the tip.
    // The height at which the blank was last asked about, and the least that its distance was.
    float asked_mm[LANES], blank_mm[LANES];
    // The heights that they may be asked about, and those between which they are in the scene's
    // box.
    float low_mm, high_mm, enter_mm, leave_mm;
    bool is_one_line; // Then what is known of the first group serves both.
} line_probe;

// The least that a place's distance from the blank is, which is negative inside it.
float field_scene_blank_mm(const field_scene *around, float x, float y, float z);

typedef struct scene_kernels {
    void (*note_zone)(zone_shot *shot);
    // A scene has one probe at a time.
    void (*begin_lines)(field_scene *around, const points *lines, float low_mm, float high_mm,
                        line_probe *out);
    // Which of `lanes` are in material, each at its own height.
    unsigned (*solid_lanes)(field_scene *around, line_probe *lines, const float heights_mm[LANES],
                            unsigned lanes);
    unsigned (*solid_points)(const field_scene *around, const points *lines,
                             const float heights_mm[LANES], unsigned lanes);
    void (*solid_rings)(const field_scene *around, const struct ring_arc *arcs, int count,
                        unsigned *lanes);
    // Narrows the ranges of height in which the lines cross a surface.
    void (*find_surfaces)(field_scene *around, line_probe *lines, bool low_is_inside,
                          float within_mm, float low_mm[LANES], float width_mm[LANES]);
    // Which of `lanes` meet a stroke between their two heights; those become where they do. `way`
    // is the lines' step for each millimetre of height. This needs no scene.
    unsigned (*cross_lines)(const stroke *path, float foot[3][LANES], const float way[3],
                            unsigned lanes, float low_mm[LANES], float high_mm[LANES]);
} scene_kernels;

// They work on eight lanes at a time, so AVX-512 has none of its own.
extern const scene_kernels scene_kernels_baseline, scene_kernels_avx2;
