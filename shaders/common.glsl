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

float through_haze(float depth) {
    return depth * HAZE_SCALE + HAZE_OFFSET;
}

// The clip position of a pixel whose z is the reciprocal of its depth.
vec4 label_clip(vec3 pixel, vec2 scale) {
    return vec4(pixel.xy * scale + vec2(-1.0, 1.0), max(0.999 - pixel.z * 0.25, -1.0), 1.0);
}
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
#endif
