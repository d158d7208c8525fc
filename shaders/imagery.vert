// The part of one imagery cell that is near the view.

uniform mat4 u_matrix;
uniform vec4 u_region;
// Within the cell.
#define PART_CORNER u_region.xy
#define PART_SIZE u_region.zw

// Of the unit square, or of a triangle of terrain.
attribute vec3 a_corner;

// x, y: the place in the cell. z: the depth. w: how far through the haze.
varying vec4 v_place;

void main() {
    vec4 clip = u_matrix * vec4(a_corner, 1.0);
#ifdef TERRAIN
    gl_Position = on_terrain(clip, 0.0);
#else
    gl_Position = on_ground(clip);
#endif
    v_place = vec4(PART_CORNER + a_corner.xy * PART_SIZE, gl_Position.w, through_haze(gl_Position.w));
}
