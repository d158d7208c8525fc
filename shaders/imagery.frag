// x, y, z: the slot's offset and size in the atlas. w: half a texel, as a share of the slot.
uniform vec4 u_slot;
// x, y: the share of the slot that a pixel spans at depth 1, across the view and along it.
uniform vec4 u_screen;
// The light times the layer's opacity, and that opacity.
uniform vec4 u_tint;
uniform vec4 u_haze_colour;

varying vec4 v_place;

// Keeps more of the view under the magnification filter, which is linear. The mips are blurred to suit.
const float MIP_BIAS = -1.5;

void main() {
    // Keeping half a texel of the mip in use from the edge stops the next slot from bleeding in.
    float span = v_place.z * max(u_screen.x, u_screen.y * v_place.z);
    float inset = clamp(span * 1.2, u_slot.w, 0.5);
    vec4 colour = texture2D(u_atlas, clamp(v_place.xy, inset, 1.0 - inset) * u_slot.z + u_slot.xy, MIP_BIAS) * u_tint;
    gl_FragColor = vec4(mix(colour.rgb, u_haze_colour.rgb * colour.a, haze_amount(v_place.w)), colour.a);
}
