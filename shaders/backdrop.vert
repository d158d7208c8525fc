// The sky, and bare land wherever no cell has drawn.

uniform vec4 u_screen;
// The clip y of the quad's lower edge.
#define LOWER_EDGE u_screen.x
// The fall of the ground's reciprocal depth with clip y.
#define NEARNESS_SLOPE u_screen.y
// The clip y at which the sky begins.
#define SKY_FROM u_screen.z

attribute vec2 a_corner;

// x: the ground's reciprocal depth. y: how far up the sky. z, w: the haze's scale and offset.
varying vec4 v_row;

const float SKY_HEIGHT = 0.42;

void main() {
    float y = mix(LOWER_EDGE, 1.0, a_corner.y);
    gl_Position = oriented(vec4(a_corner.x * 2.0 - 1.0, y, 0.0, 1.0));
    v_row = vec4(1.0 - y * NEARNESS_SLOPE, (y - SKY_FROM) / SKY_HEIGHT, HAZE_SCALE, HAZE_OFFSET);
}
