varying vec4 v_colour;
varying vec3 v_edge;

void main() {
    float half_px = v_edge.z * gl_FragCoord.w;
    float coverage = min((1.0 - length(v_edge.xy)) * half_px + 0.5, 2.0 * half_px);
    vec4 colour = v_colour;
#ifdef FOG
    vec4 gas = gas_before();
    colour.rgb = colour.rgb * (1.0 - gas.a) + gas.rgb * colour.a;
#endif
    gl_FragColor = colour * clamp(coverage, 0.0, 1.0);
}
