"""The groups of outputs that several processes share."""

from marshmallow import Schema

from tribohub_services.outputs import group, large_array, number


class Coordinates(Schema):
    x = large_array("m", "One for each listed point, or the grid's values along x.")
    y = large_array("m", "Likewise.")
    z = large_array("m", "Likewise: the depth.")


class Stress(Schema):
    xx = large_array("Pa", "Normal stress along x.")
    yy = large_array("Pa", "Normal stress along y.")
    zz = large_array("Pa", "Normal stress along z.")
    xy = large_array("Pa", "Shear stress in the plane of x and y.")
    yz = large_array("Pa", "Shear stress in the plane of y and z.")
    zx = large_array("Pa", "Shear stress in the plane of z and x.")


class _OrthogonalShear(Schema):
    amplitude = number("Pa", "Half the range over which it reverses.")
    depth = number("m", "Below the surface.")
    offset = number("m", "From the centre, along x; for a line, across the line.")
    side_offset = number("m", "Across it; zero unless the ellipse lies askew.")


class _BodyStress(Schema):
    max_shear = number("Pa", "Half the largest difference of principal stresses.")
    max_shear_depth = number("m", "Under the centre.")
    max_von_mises = number("Pa", "The highest von Mises stress.")
    max_von_mises_depth = number("m", "Under the centre.")
    safety_factor = number(
        "1", "Yield strength over max_von_mises; null if that is not known.", nullable=True
    )


class HertzOutputs(Schema):
    """What a point and a line contact both report."""

    max_pressure = number("Pa", "At the centre.")
    mean_pressure = number("Pa", "The load over the area.")
    contact_area = number("m^2", "The area in contact.")
    contact_modulus = number("Pa", "E*, which is half of Hamrock's E'.")
    orthogonal_shear = group(_OrthogonalShear, "Lundberg and Palmgren's, the same in both bodies.")
    body_a = group(_BodyStress, "Without friction; null if it is rigid.", nullable=True)
    body_b = group(_BodyStress, "Without friction; null if it is rigid.", nullable=True)
