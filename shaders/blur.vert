// A rectangle of the ground.

uniform mat4 u_matrix;

// Of the unit square, or of a triangle of terrain.
attribute vec3 a_corner;

#ifdef TERRAIN
// Takes it to its place in the rectangle.
uniform vec4 u_region;
varying vec2 v_place;
#endif

// x, y: the place in the framebuffer, from 0 to 1, times the depth. z: the depth.
varying vec3 v_screen;

void main() {
    vec4 clip = u_matrix * vec4(a_corner, 1.0);
#ifdef TERRAIN
    gl_Position = on_terrain(clip, 0.0);
    v_place = u_region.xy + a_corner.xy * u_region.zw;
#else
    gl_Position = on_ground(clip);
#endif
    // The orientation also shrinks the picture, where the viewport is larger than the framebuffer.
    vec2 in_framebuffer = gl_Position.xy / length(PICTURE_X_AXIS);
    v_screen = vec3(0.5 * (in_framebuffer + gl_Position.w), gl_Position.w);
}
