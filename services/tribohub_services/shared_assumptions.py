"""The assumptions that several processes share, as a calculation record states them."""

JOINT_ASSUMPTIONS = (
    "The clearance is small against the radius. Errors are of the order of their ratio.",
    "The seat deforms as a complete cavity, or as a complete shell bonded to a rigid backing. A "
    "real cup, with its free rim, is softer.",
    "The stresses near whatever holds the sphere, such as a stem, are left out.",
)
HERTZ_ASSUMPTIONS = (
    "The bodies are smooth, isotropic and linear elastic, with no residual stress.",
    "Each deforms as a half-space, so the contact must be small against their radii.",
    "Only normal pressure acts between them: there is no friction, adhesion or lubricant.",
)
