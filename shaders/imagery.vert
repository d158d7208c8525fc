// The part of one imagery cell that is near the view.

uniform mat4 u_matrix;
uniform vec4 u_region;
// Within the cell.
#define PART_CORNER u_region.xy
#define PART_SIZE u_region.zw

attribute vec2 a_corner;

// x, y: the place in the cell. z: the depth. w: how far through the haze.
varying vec4 v_place;

void main() {
    gl_Position = on_ground(u_matrix * vec4(a_corner, 0.0, 1.0));
    v_place = vec4(PART_CORNER + a_corner * PART_SIZE, gl_Position.w, through_haze(gl_Position.w));
}
