// What the mesher offers besides the operations of grid.h.
#pragma once

#include "stock/stock.h"

// Only such a tool leaves marks that need following.
bool stock_has_pointed_tool(const stock *work);

// As stock_cut and stock_mesh for dexels, but quicker: a point's marks may be cut short by half a
// cell. It cuts, meshes and frees one band after another, and then frees the stock.
kerf_mesh *dexel_rough_mesh(stock *work, progress watcher, kerf_error *error);
