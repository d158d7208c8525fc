// Averages a Poisson disc of the picture, as wide as the circle of confusion and turned at random.

uniform sampler2D u_scene;
uniform vec4 u_screen;
#define PIXEL_SIZE u_screen.xy
#define FRAMEBUFFER_PX u_screen.zw
uniform vec4 u_layer;
// The pixels that a texel of the stand-in spans at depth 1.
#define TEXEL_PX u_layer.x
#define MAX_DIAMETER_PX u_layer.y
// From 1 to 0 as the awaited data fades in.
#define STRENGTH u_layer.z

varying vec3 v_screen;
#ifdef TERRAIN
varying vec2 v_place;
#endif

#define TAP(a, b) sum += texture2D(u_scene, centre + across * (a) + down * (b)).rgb;

void main() {
    float nearness = 1.0 / v_screen.z;
    // vc4 leaves the half pixel out of the built-in fragment coordinate.
    vec2 pixel = floor(v_screen.xy * nearness * FRAMEBUFFER_PX) + 0.5;
    float diameter = min(TEXEL_PX * nearness, MAX_DIAMETER_PX) * STRENGTH;
    // Nothing under one pixel, and no step at one pixel either.
    float radius = 0.5 * diameter * clamp(diameter - 1.0, 0.0, 1.0);

    // The pixel is taken within a tile of 64, where FP16 can still tell it from its neighbours.
    vec2 in_tile = mod(pixel, 64.0);
    float angle = 6.283 * fract(dot(in_tile, vec2(0.7549, 0.5698)) + 0.137 * mod(in_tile.x * in_tile.y, 7.0));
    vec2 turn = vec2(cos(angle), sin(angle)) * radius;
    vec2 centre = pixel * PIXEL_SIZE;
    vec2 across = turn * PIXEL_SIZE;
    vec2 down = vec2(-turn.y, turn.x) * PIXEL_SIZE;

    vec3 sum = vec3(0.0);
#if SAMPLES == 1
    TAP(0.7, 0.0)
#elif SAMPLES == 5
    TAP(0.02, 0.10) TAP(-0.44, -0.66) TAP(-0.80, 0.19) TAP(0.75, -0.33) TAP(0.51, 0.70)
#else
    TAP(0.00, 0.00) TAP(0.66, -0.52) TAP(-0.68, 0.48) TAP(-0.64, -0.50) TAP(0.23, 0.81)
    TAP(0.76, 0.22) TAP(-0.07, -0.75) TAP(-0.92, -0.03) TAP(-0.22, 0.50) TAP(-0.46, -0.04)
    TAP(0.29, -0.31) TAP(-0.30, 0.91) TAP(0.62, 0.67) TAP(0.35, 0.35) TAP(0.93, -0.17)
    TAP(0.32, -0.92) TAP(0.56, -0.06) TAP(-0.09, -0.30) TAP(-0.88, -0.35) TAP(-0.38, -0.84)
    TAP(-0.41, 0.26) TAP(-0.38, -0.35) TAP(-0.70, 0.18) TAP(0.60, -0.79) TAP(-0.03, 0.28)
    TAP(-0.05, 0.81) TAP(0.07, 0.58) TAP(0.23, -0.57) TAP(0.85, 0.50)
#endif
    gl_FragColor = vec4(sum / float(SAMPLES), 1.0);
#ifdef TERRAIN
    gl_FragColor *= within(v_place, vec4(0.0, 0.0, 1.0, 1.0));
#endif
}
