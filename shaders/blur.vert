// A rectangle of the ground.

uniform mat4 u_matrix;

attribute vec2 a_corner;

// x, y: the place in the framebuffer, from 0 to 1, times the depth. z: the depth.
varying vec3 v_screen;

void main() {
    gl_Position = on_ground(u_matrix * vec4(a_corner, 0.0, 1.0));
    // The orientation also shrinks the picture, where the viewport is larger than the framebuffer.
    vec2 in_framebuffer = gl_Position.xy / length(PICTURE_X_AXIS);
    v_screen = vec3(0.5 * (in_framebuffer + gl_Position.w), gl_Position.w);
}
