// Meshes besides stock_mesh: a lighter one of an intricate part, for looking at, and a sharper one,
// for cutting again.
#pragma once

#include "stock/stock.h"

// The grid on which the stock's mesh is light enough to show. For most stocks it is their own.
double stock_overview_cell_mm(const stock *work);

// The mesh of the same cuts on a coarser grid.
kerf_mesh *stock_overview_mesh(const stock *work, double cell_mm, progress watcher,
                               kerf_error *error);

// As stock_mesh, but a tool may follow its own cuts through this one. On the field that can take
// several times as long.
kerf_mesh *stock_sharp_mesh(const stock *work, progress watcher, kerf_error *error);

// Whether stock_mesh gives that same mesh.
bool stock_mesh_is_sharp(const stock *work);
