// Terrain, drawn again to lay the gas over it.

uniform mat4 u_matrix;
uniform vec4 u_gas_share;
// The share of the gas texture, from its top, that the gas buffer takes.
#define GAS_SHARE u_gas_share.x

attribute vec3 a_position;

// The place in that texture, times the depth.
varying vec2 v_gas;

void main() {
    vec4 clip = u_matrix * vec4(a_position, 1.0);
    gl_Position = on_terrain(clip, 0.0);
    v_gas = (vec2(0.5, -0.5) * clip.xy + 0.5 * clip.w) * vec2(1.0, GAS_SHARE);
}
