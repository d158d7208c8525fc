// The whole picture, from a buffer whose top row comes first.

uniform vec4 u_gas_share;
// The share of the gas texture, up to its bottom, that the ground's buffer takes.
#define GAS_SHARE u_gas_share.x

attribute vec2 a_corner;

varying vec2 v_uv;

void main() {
    gl_Position = oriented(vec4(a_corner * 2.0 - 1.0, 0.0, 1.0));
    v_uv = vec2(a_corner.x, 1.0 - a_corner.y * GAS_SHARE);
}
