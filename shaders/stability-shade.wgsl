// Colours a tile of spectral radii where it lies in the heap, and draws the boundary as an anti-aliased line.
// host/stability-shade.ts does the same for a 2D canvas.

struct Tile {
  // In words of the heap, of which a radius takes one, or two that are to be added.
  start: u32,
  words: u32,
  columns: u32,
  rows: u32,
  // Of the image, for the tile's first row.
  top: u32,
  line_color: u32,
  line_width: f32,
  // A radius this close to 1 counts as 1.
  slack: f32,
}

@group(0) @binding(0) var<uniform> tile: Tile;
// 256 packed colours, for radii from 0 to 2.
@group(0) @binding(1) var<uniform> colors: array<vec4u, 64>;
@group(0) @binding(2) var<storage, read> heap: array<f32>;
@group(0) @binding(3) var image: texture_storage_2d<rgba8unorm, write>;

// The radius less 1. The small part of a pair is added last, so that a deep zoom keeps it.
fn excess(column: u32, row: u32) -> f32 {
  let at = tile.start + (row * tile.columns + column) * tile.words;
  let leading = min(heap[at], 2.0);
  if tile.words == 1u || leading == 2.0 {
    return leading - 1.0 - tile.slack;
  }
  // The clamp changes nothing, but keeps a compiler from adding the two parts first.
  return clamp(leading - 1.0, -1.0, 1.0) + (heap[at + 1u] - tile.slack);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
  let size = vec2u(tile.columns, tile.rows);
  let id = vec2u(invocation.x % size.x, invocation.x / size.x);
  if id.y >= size.y {
    return;
  }
  let here = excess(id.x, id.y);
  let low = max(id, vec2u(1u)) - 1u;
  let high = min(id + 1u, size - 1u);
  let rise = vec2f(excess(high.x, id.y) - excess(low.x, id.y), excess(id.x, high.y) - excess(id.x, low.y));
  let slope = length(rise / vec2f(max(high - low, vec2u(1u))));
  let ink = saturate(0.5 * tile.line_width + 0.5 - abs(here) / max(slope, 1e-18));

  let depth = min(u32(abs(here) * 128.0), 127u);
  let level = select(127u - depth, 128u + depth, here > 0.0);
  let color = mix(unpack4x8unorm(colors[level / 4u][level % 4u]), unpack4x8unorm(tile.line_color), ink);
  textureStore(image, vec2u(id.x, tile.top + id.y), color);
}
