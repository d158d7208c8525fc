// The gas before the ground, with premultiplied alpha.
uniform sampler2D u_gas;

varying vec2 v_uv;

void main() {
    gl_FragColor = texture2D(u_gas, v_uv);
}
