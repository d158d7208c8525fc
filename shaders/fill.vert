// Areas of ground. Their triangles are large, so what varies with depth is passed on as a linear
// term and finished for each fragment.

uniform mat4 u_matrix;

attribute vec4 a_position;
attribute vec4 a_day;
attribute vec4 a_night;

varying vec4 v_colour_haze;

#ifdef TERRAIN
// The share of its colour that a slope loses in deep shade, and gains in full light.
uniform vec4 u_light;
#define SHADE u_light.rgb
uniform vec4 u_tint;
#define SHINE u_tint.rgb

// x: the light on the slope. y: the rank.
attribute vec4 a_relief;
#endif

#ifdef PATTERNS
uniform vec4 u_pattern;
// These two turn a position into repeats.
#define REPEAT_SCALE u_pattern.x
#define REPEAT_OFFSET u_pattern.y
// These two turn a depth into the pattern's strength.
#define STRENGTH_SCALE u_pattern.z
#define STRENGTH_OFFSET u_pattern.w

varying vec4 v_uv_strength_gain;
varying vec3 v_place;
#endif

void main() {
    vec4 clip = u_matrix * vec4(a_position.xyz, 1.0);
    vec3 colour = mix(a_day.rgb, a_night.rgb, NIGHT) * BYTE;
#ifdef TERRAIN
    gl_Position = on_terrain(clip, a_relief.y);
    float light = a_relief.x * (1.0 / LEVEL_LIGHT) - 1.0;
    colour *= 1.0 + SHADE * min(light, 0.0) + SHINE * max(light, 0.0);
#else
    gl_Position = on_ground(clip);
#endif
    v_colour_haze = vec4(colour, through_haze(gl_Position.w));
#ifdef PATTERNS
    float scale = floor(a_position.w * (1.0 / 256.0));
    float mean = a_position.w - scale * 256.0;
    float strength = scale > 0.0 ? gl_Position.w * STRENGTH_SCALE + STRENGTH_OFFSET : 0.0;
    v_uv_strength_gain = vec4(a_position.xy * REPEAT_SCALE + REPEAT_OFFSET, strength, 255.0 / max(mean, 1.0));
    v_place = vec3(a_day.a, a_night.a, scale) * (1.0 / ATLAS_STEPS);
#endif
}
