// The back faces that stand before labels, already clipped and projected. Only depth is written.

uniform vec4 u_screen;
#define PIXELS_TO_CLIP u_screen.xy

attribute vec3 a_position;

void main() {
    gl_Position = oriented(label_clip(a_position, PIXELS_TO_CLIP));
}
