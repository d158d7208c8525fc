uniform vec4 u_slot;
// In the atlas.
#define SLOT_CORNER u_slot.xy
#define SLOT_SIZE u_slot.z
// As a share of the slot.
#define HALF_TEXEL u_slot.w
uniform vec4 u_screen;
// The share of the slot that a pixel spans at depth 1, across the view and along it.
#define SPAN_ACROSS u_screen.x
#define SPAN_ALONG u_screen.y
// The light times the layer's opacity, and that opacity.
uniform vec4 u_tint;
uniform vec4 u_haze_colour;

#ifdef TERRAIN
// The part of the cell that is drawn.
uniform vec4 u_clip;
#endif

varying vec4 v_place;

// Keeps more of the view under the magnification filter, which is linear. The mips are blurred to suit.
const float MIP_BIAS = -1.5;

void main() {
    // Keeping half a texel of the mip in use from the edge stops the next slot from bleeding in.
    float span = v_place.z * max(SPAN_ACROSS, SPAN_ALONG * v_place.z);
    float inset = clamp(span * 1.2, HALF_TEXEL, 0.5);
    vec4 colour = texture2D(u_atlas, clamp(v_place.xy, inset, 1.0 - inset) * SLOT_SIZE + SLOT_CORNER, MIP_BIAS) * u_tint;
#ifdef TERRAIN
    colour *= within(v_place.xy, u_clip);
#endif
    gl_FragColor = vec4(mix(colour.rgb, u_haze_colour.rgb * colour.a, haze_amount(v_place.w)), colour.a);
}
