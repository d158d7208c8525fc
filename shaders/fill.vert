// Areas of ground. Their triangles are large, so what varies with depth is passed on as a linear
// term and finished for each fragment.

uniform mat4 u_matrix;

attribute vec4 a_position;
attribute vec4 a_day;
attribute vec4 a_night;

varying vec4 v_colour_haze;

#ifdef PATTERNS
// x, y: turn a position into repeats. z, w: turn a depth into the pattern's strength.
uniform vec4 u_pattern;

varying vec4 v_uv_strength_gain;
varying vec3 v_place;
#endif

void main() {
    gl_Position = on_ground(u_matrix * vec4(a_position.xyz, 1.0));
    v_colour_haze = vec4(mix(a_day.rgb, a_night.rgb, u_haze.z) * BYTE, through_haze(gl_Position.w));
#ifdef PATTERNS
    float scale = floor(a_position.w * (1.0 / 256.0));
    float mean = a_position.w - scale * 256.0;
    float strength = scale > 0.0 ? gl_Position.w * u_pattern.z + u_pattern.w : 0.0;
    v_uv_strength_gain = vec4(a_position.xy * u_pattern.x + u_pattern.y, strength, 255.0 / max(mean, 1.0));
    v_place = vec3(a_day.a, a_night.a, scale) * ATLAS_STEP;
#endif
}
