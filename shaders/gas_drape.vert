// Terrain, drawn again to lay the gas over it.

uniform mat4 u_matrix;

attribute vec3 a_position;

varying vec3 v_gas;

void main() {
    vec4 clip = u_matrix * vec4(a_position, 1.0);
    gl_Position = on_terrain(clip, 0.0);
    v_gas = place_in_gas(clip);
}
