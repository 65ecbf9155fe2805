#include "stock/engage/study.h"

#include "stock/replay.h"

engager *engager_new(void)
{
    return calloc(1, sizeof(engager));
}

void engager_free(engager *scratch)
{
    if (scratch) {
        scene_free(&scratch->around);
        field_scene_free(&scratch->in_field);
    }
    free(scratch);
}

void engager_forget(engager *scratch)
{
    field_scene_forget(&scratch->in_field);
}

study study_of(engager *scratch, const stock *work, const tool_edge *edge, const sample *place)
{
    double run = sqrt((double)place->heading[0] * place->heading[0] +
                      (double)place->heading[1] * place->heading[1]);
    return (study){
        .around = &scratch->around,
        .in_field = &scratch->in_field,
        .edge = edge,
        .place = place,
        .grid = work->field,
        .frame = work->field ? basis_along(sample_axis(place)) : (basis){.z = UPRIGHT},
        .at_mm = v3_from(place->at_mm),
        .tip_mm = work->field ? 0 : (float)(place->at_mm[2] - work->origin_mm.z),
        .ahead_x = run > 0 ? place->heading[0] / run : 1,
        .ahead_y = run > 0 ? place->heading[1] / run : 0,
        .run = run,
        .rise = place->heading[2],
    };
}

bite bite_of(const ray *line, band *part)
{
    if (part->low_mm == part->high_mm) {
        return ray_contains(line, part->low_mm) ? (bite){part->from_mm, part->to_mm} : (bite){0};
    }
    bite found = {0};
    int spans = 0;
    for (int k = line->count - 2; k >= 0; k -= 2) {
        float low_mm = (float)greater(line->z_mm[k], part->low_mm);
        float high_mm = (float)lesser(line->z_mm[k + 1], part->high_mm);
        if (high_mm - low_mm > LEAST_SPAN_MM && spans++ == part->span) {
            found = (bite){part->from_mm + (low_mm - part->low_mm),
                           part->from_mm + (high_mm - part->low_mm)};
        }
    }
    part->spans_seen = spans > part->spans_seen ? spans : part->spans_seen;
    return found;
}

vec3 point_in_field(const study *tool, const points *lines, int lane, double height_mm)
{
    return v3_add(tool->at_mm,
                  basis_out_of(&tool->frame, v3(lines->x_mm[lane], lines->y_mm[lane], height_mm)));
}

void bite_lines(const study *tool, band *part, const points *lines, float within_mm,
                bite out[LANES])
{
    if (tool->grid && part->low_mm == part->high_mm) {
        unsigned filled = field_scene_solid_lanes(tool->in_field, lines, part->low_mm);
        for (int lane = 0; lane < LANES; lane++) {
            out[lane] = filled >> lane & 1 ? (bite){part->from_mm, part->to_mm} : (bite){0};
        }
        return;
    }
    unsigned possible = tool->grid ? ALL_LANES : scene_focus(tool->around, lines, part->low_mm);
    ray rays[LANES];
    if (tool->grid) {
        field_scene_rays(tool->in_field, lines, part->low_mm, part->high_mm, within_mm, rays);
    } else if (possible) {
        probe_rays(&tool->around->local, lines, rays);
    }
    for (int lane = 0; lane < LANES; lane++) {
        out[lane] = possible >> lane & 1 ? bite_of(&rays[lane], part) : (bite){0};
    }
}

void bite_lines_by_walls(const study *tool, band *part, const points *lines, bite out[LANES])
{
    if (tool->grid) {
        tool->in_field->tries_all = true;
        bite_lines(tool, part, lines, 0, out);
        tool->in_field->tries_all = false;
        return;
    }
    unsigned possible = scene_focus(tool->around, lines, part->low_mm);
    // This index is the id of the segment before the sample's, or at a joint the sample's own.
    size_t end =
        stock_segment_of(tool->around->local.work, tool->place->move, tool->place->fraction);
    scene_follow_paths(tool->around, (segment_id)end);
    ray rays[LANES];
    probe_rays(&tool->around->local, lines, rays);
    for (int lane = 0; lane < LANES; lane++) {
        out[lane] = possible >> lane & 1 ? bite_of(&rays[lane], part) : (bite){0};
    }
}

bool has_false_top(const study *tool, const band *part, const points *lines,
                   const bite found[LANES], unsigned lanes)
{
    float inset_mm = 0.25F * (float)tool->grid->voxel_mm;
    float heights_mm[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        float along_mm = greater_float(found[lane].to_mm - inset_mm,
                                       (found[lane].from_mm + found[lane].to_mm) / 2);
        heights_mm[lane] = part->low_mm + (along_mm - part->from_mm);
    }
    tool->in_field->tries_all = true;
    unsigned filled = field_scene_solid_points(tool->in_field, lines, heights_mm, lanes);
    tool->in_field->tries_all = false;
    return filled != lanes;
}

static bite bite_one_line(const study *tool, band *part, const points *lines, int lane)
{
    ray line;
    field_scene_ray(tool->in_field, lines, lane, part->low_mm, part->high_mm, &line);
    return bite_of(&line, part);
}

int first_bitten_line(const study *tool, band *part, const points *lines, bite *out)
{
    // In a field one line costs far less than sixteen, and it is most often the first.
    bool goes_by_one = tool->grid && part->low_mm < part->high_mm;
    if (goes_by_one && (*out = bite_one_line(tool, part, lines, 0)).to_mm > 0) {
        return 0;
    }
    bite tried[LANES];
    bite_lines(tool, part, lines, INFINITY, tried);
    for (int lane = 0; lane < LANES; lane++) {
        *out = goes_by_one && tried[lane].to_mm > 0 ? bite_one_line(tool, part, lines, lane)
                                                    : tried[lane];
        if (out->to_mm > 0) {
            return lane;
        }
    }
    return LANES;
}
