void main() {
    gl_FragColor = gas_before();
}
