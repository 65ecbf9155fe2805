#include "program/chain.h"

#include "shape/pose.h"

#include <string.h>

chain chain_of(const machine *described)
{
    chain out = {.count = described->rotary_count, .assumed = described->rotary_count == 0};
    for (int i = 0; i < out.count; i++) {
        const rotary_axis *given = &described->rotary[i];
        out.joints[i] = (joint){
            .letter = given->letter[0] - 'a',
            .carries_head = strcmp(given->carries, "head") == 0,
            .axis = given->axis,
            .point_mm = given->point_mm,
            .limits_rad = {given->limits_rad[0], given->limits_rad[1]},
            .max_speed_rad_s = given->max_speed_deg_s * RAD_PER_DEG,
            .acceleration_rad_s2 = given->acceleration_deg_s2 * RAD_PER_DEG,
            .winds = given->winds,
        };
    }
    for (; out.assumed && out.count < 3; out.count++) {
        out.joints[out.count].letter = out.count;
        out.joints[out.count].axis.at[out.count] = 1;
        out.joints[out.count].max_speed_rad_s = PLAUSIBLE_TURN_RAD_S;
    }
    return out;
}

const joint *chain_joint(const chain *joints, int letter)
{
    for (int i = 0; i < joints->count; i++) {
        if (joints->joints[i].letter == letter) {
            return &joints->joints[i];
        }
    }
    return NULL;
}

double joint_excess_rad(const joint *on, double angle_rad)
{
    double excess_rad = greater(on->limits_rad[0] - angle_rad, angle_rad - on->limits_rad[1]);
    return on->limits_rad[0] < on->limits_rad[1] && excess_rad > 1e-7 ? excess_rad : 0;
}

static inline __attribute__((always_inline)) vec3 rotated_by(vec3 v, vec3 axis, double cosine,
                                                             double sine)
{
    vec3 along = v3_scale(axis, v3_dot(axis, v));
    return v3_add(along,
                  v3_add(v3_scale(v3_sub(v, along), cosine), v3_scale(v3_cross(axis, v), sine)));
}

vec3 rotated_about(vec3 v, vec3 unit_axis, double angle_rad)
{
    return rotated_by(v, unit_axis, cos(angle_rad), sin(angle_rad));
}

static inline __attribute__((always_inline)) pose rotated_on(const joint *on, pose tool,
                                                             double angle_rad)
{
    if (angle_rad == 0) {
        return tool;
    }
    double cosine = cos(angle_rad);
    double sine = sin(angle_rad);
    vec3 spoke = rotated_by(v3_sub(tool.tip_mm, on->point_mm), on->axis, cosine, sine);
    return (pose){v3_add(on->point_mm, spoke), rotated_by(tool.axis, on->axis, cosine, sine)};
}

// The tip is given from where it would be with the head upright.
static inline __attribute__((always_inline)) pose tilted_head(const chain *joints, vec3 axis,
                                                              vec3 angles_rad)
{
    pose tool = {.axis = axis};
    for (int i = joints->count; i-- > 0;) {
        const joint *on = &joints->joints[i];
        tool = rotated_on(on, tool, on->carries_head ? angles_rad.at[on->letter] : 0);
    }
    return tool;
}

static inline __attribute__((always_inline)) pose on_part(const chain *joints, vec3 machine_mm,
                                                          vec3 axis, vec3 angles_rad)
{
    pose tool = tilted_head(joints, axis, angles_rad);
    tool.tip_mm = v3_add(tool.tip_mm, machine_mm);
    for (int i = 0; i < joints->count; i++) {
        const joint *on = &joints->joints[i];
        tool = rotated_on(on, tool, on->carries_head ? 0 : -angles_rad.at[on->letter]);
    }
    return tool;
}

pose chain_pose(const chain *joints, vec3 machine_mm, vec3 angles_rad)
{
    return on_part(joints, machine_mm, UPRIGHT, angles_rad);
}

vec3 chain_turn(const chain *joints, vec3 direction, vec3 angles_rad)
{
    return on_part(joints, v3(0, 0, 0), direction, angles_rad).axis;
}

vec3 chain_machine_mm(const chain *joints, vec3 part_mm, vec3 angles_rad)
{
    pose tool = {.tip_mm = part_mm};
    for (int i = joints->count; i-- > 0;) {
        const joint *on = &joints->joints[i];
        tool = rotated_on(on, tool, on->carries_head ? 0 : angles_rad.at[on->letter]);
    }
    return v3_sub(tool.tip_mm, tilted_head(joints, UPRIGHT, angles_rad).tip_mm);
}
