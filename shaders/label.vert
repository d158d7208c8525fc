// Glyphs, badges and shields. One draw paints all their halos, and the next all their fills.

uniform vec4 u_screen;
#define PIXELS_TO_CLIP u_screen.xy
#define HALF_TEXELS_TO_ATLAS u_screen.z
uniform vec4 u_layer;
// 0 for halos and 1 for fills.
#define IS_FILL u_layer.x
#define OPACITY u_layer.y

attribute vec3 a_position;
attribute vec4 a_texel_reach;
attribute vec4 a_fill;
attribute vec4 a_halo;

varying vec2 v_uv;
// Turns the distance field into coverage.
varying vec2 v_edge;
varying vec4 v_colour;

void main() {
    gl_Position = oriented(label_clip(a_position, PIXELS_TO_CLIP));
    v_uv = a_texel_reach.xy * HALF_TEXELS_TO_ATLAS;

    float range_px = a_halo.a * (1.0 / RANGE_STEPS);
    float reach_px = mix(a_texel_reach.w, a_texel_reach.z, IS_FILL) * (1.0 / REACH_STEPS);
    v_edge = vec2(range_px, reach_px + 0.5 - 0.5 * range_px);
    v_colour = vec4(mix(a_halo.rgb, a_fill.rgb, IS_FILL) * BYTE, 1.0) * (a_fill.a * BYTE * OPACITY);
}
