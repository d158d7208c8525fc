// Rectangles of the atlas, drawn at about their own size.

uniform vec4 u_screen;
#define PIXELS_TO_CLIP u_screen.xy
#define TEXELS_TO_ATLAS u_screen.z

// The pixel, and the texel.
attribute vec4 a_place;
// The premultiplied colours that the texel's red, green and blue stand for.
attribute vec4 a_red;
attribute vec4 a_green;
attribute vec4 a_blue;

varying vec2 v_uv;
varying vec4 v_red;
varying vec4 v_green;
varying vec4 v_blue;

void main() {
    gl_Position = oriented(vec4(a_place.xy * PIXELS_TO_CLIP + vec2(-1.0, 1.0), 0.0, 1.0));
    v_uv = a_place.zw * TEXELS_TO_ATLAS;
    v_red = a_red * BYTE;
    v_green = a_green * BYTE;
    v_blue = a_blue * BYTE;
}
