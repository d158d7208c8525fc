// Put before every shader, after the version line and the defines. Those are the variant's, and the
// constants that a shader shares with Rust, which its pass lists.

// The shaders are written for FP16, but a driver that has FP32 may only emulate FP16, slowly.
#if defined(FRAGMENT) && defined(GL_ES)
#ifdef GL_FRAGMENT_PRECISION_HIGH
precision highp float;
precision highp sampler2D;
#else
precision mediump float;
#endif
#endif

const float BYTE = 1.0 / 255.0;

// How much of a colour is haze, from how far through the haze it is: 0 at its start, 1 at its end.
float haze_amount(float through) {
    float t = clamp(through, 0.0, 1.0);
    return t * t * (3.0 - 2.0 * t);
}

#ifdef VERTEX
uniform vec4 u_haze;
// These two turn a depth into how far through the haze it is.
#define HAZE_SCALE u_haze.x
#define HAZE_OFFSET u_haze.y
// 0 by day and 1 by night.
#define NIGHT u_haze.z

uniform vec4 u_orientation;
// Where the picture's axes lie in the viewport, once it is mirrored and turned.
#define PICTURE_X_AXIS u_orientation.xy
#define PICTURE_Y_AXIS u_orientation.zw

// Every position in the picture passes through here.
vec4 oriented(vec4 clip) {
    return vec4(clip.x * PICTURE_X_AXIS + clip.y * PICTURE_Y_AXIS, clip.zw);
}

// A position on the ground. With a z of 0 all of it takes the middle of the depth range, to the last
// bit. The far plane then clips nothing, so the scissor ends the map instead.
vec4 on_ground(vec4 clip) {
    return oriented(vec4(clip.xy, 0.0, clip.w));
}

#ifdef TERRAIN
uniform vec4 u_push;
#define Z_PER_NEARNESS u_push.x
// In view units.
#define PUSH_DEPTH u_push.y
#define FIRST_RANK u_push.z
#define LAST_RANK u_push.w

// A position on terrain. It stays where it is in the picture, but its depth is pushed back, so that
// what lies on it is not buried. Each rank goes further by a share of the depth, and by a step or two
// of a 16-bit depth buffer.
vec4 on_terrain(vec4 clip, float rank) {
    float ranks = min(FIRST_RANK + rank, LAST_RANK);
    float share = 0.012 + 0.003 * ranks + PUSH_DEPTH / max(clip.w, 0.25);
    clip.z += Z_PER_NEARNESS * share / (1.0 + share) + 7.0e-5 * (ranks + 1.0) * clip.w;
    return oriented(clip);
}
#endif

float through_haze(float depth) {
    return depth * HAZE_SCALE + HAZE_OFFSET;
}

// The clip position of a pixel whose z is the reciprocal of its depth.
vec4 label_clip(vec3 pixel, vec2 scale) {
    return vec4(pixel.xy * scale + vec2(-1.0, 1.0), max(0.999 - pixel.z * 0.25, -1.0), 1.0);
}

#ifdef FOG
uniform vec4 u_gas_share;
// The share of the gas texture, from its top, that the gas buffer takes.
#define GAS_SHARE u_gas_share.x
#define GAS_CEILING u_gas_share.yzw

// The place in the gas texture, times the depth. Then how far up through a level top's soft shore
// the point is: from 1 on, it stands clear.
vec3 place_in_gas(vec4 clip) {
    vec2 place = (vec2(0.5, -0.5) * clip.xy + 0.5 * clip.w) * vec2(1.0, GAS_SHARE);
    return vec3(place, dot(GAS_CEILING, vec3(clip.yw, 1.0)));
}
#endif
#else
uniform sampler2D u_atlas;

// Glyphs and sprites have no mips. The bias keeps them on level 0, under the magnification filter.
vec4 unmipped(vec2 uv) {
    return texture2D(u_atlas, uv, -8.0);
}

// Where to sample one repeating texture of the atlas. `place` is its offset and its scale.
vec2 wrapped(vec2 uv, vec3 place) {
    return fract(uv) * place.z + place.xy;
}

// 1 inside a rectangle, given by its two corners, and 0 outside.
float within(vec2 place, vec4 corners) {
    vec2 inside = step(corners.xy, place) * step(place, corners.zw);
    return inside.x * inside.y;
}

#ifdef FOG
uniform sampler2D u_gas;
uniform vec4 u_gas_colour;
#define GAS_COLOUR u_gas_colour.rgb
// The depth that the gas's own are shares of.
#define FAR u_gas_colour.w
// What its other tint adds to that.
uniform vec4 u_gas_tint;

// From `place_in_gas`.
varying vec3 v_gas;

// The gas before this fragment, with premultiplied alpha. Its constants are in src/draw/gas.rs.
vec4 gas_before() {
    vec4 gas = texture2D(u_gas, v_gas.xy * gl_FragCoord.w);
    float dz = 1.0 / gl_FragCoord.w - gas.a * gas.a * FAR;
    float thicker = THICKENING * gas.g * max(dz, 0.0);
    float behind = max(-dz, 0.0);
    // One of `thicker` and `behind` is zero, so this serves for gas on either side.
    float hidden = (gas.g + thicker) / (1.0 + thicker + FALLOFF * behind);
    hidden *= 1.0 - haze_amount(max(behind * (1.0 / BEHIND), v_gas.z));
    return vec4((GAS_COLOUR + u_gas_tint.rgb * gas.b) * (gas.r * hidden), hidden);
}
#endif
#endif
