"""The sphere and the seat as axisymmetric finite elements, reduced to their contact surfaces.

The mesh lies in the plane of a depth coordinate s and the polar angle, and the unknowns are the
radial and the polar displacement, so the surfaces are exact spheres. In the sphere s = r / R, and
in the seat s = R / r, which brings an unbounded seat into a finite mesh. Both have their surface at
s = 1, and are held at their lowest s: the sphere's centre, the backing, or infinity.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu
from skfem import (
    Basis,
    BilinearForm,
    ElementLineP1,
    ElementLineP2,
    ElementQuad2,
    LinearForm,
    MeshLine,
    MeshQuad,
)

SOLID, HOLLOW = 1, -1
"""The power of s that gives r / R."""


def surface_loads(angles, element=ElementLineP1):
    """Forces on the surface's nodes, from each shape of pressure between the angles."""
    displacement = Basis(MeshLine(angles), ElementLineP2(), intorder=5)
    pressure = displacement.with_element(element())
    work = BilinearForm(lambda p, v, w: p * v * np.sin(w.x[0])).assemble(pressure, displacement)
    return work.toarray()[np.argsort(displacement.doflocs[0])]


def cosine_load(angles):
    """Forces on the surface's nodes from the pressure cos(angle), and that cosine at the nodes."""
    basis = Basis(MeshLine(angles), ElementLineP2(), intorder=5)
    work = LinearForm(lambda v, w: v * np.cos(w.x[0]) * np.sin(w.x[0])).assemble(basis)
    order = np.argsort(basis.doflocs[0])
    return work[order], np.cos(basis.doflocs[0, order])


def surface_displacements(body, kind, levels, angles, forces, *, flat_face=False):
    """How far each column of nodal forces pushes the surface's nodes into the body.

    The body ends at the last angle: on the axis, or with `flat_face` in the plane of that rim.
    Forces are per radian of circumference, on a surface of unit radius.
    """
    mesh = MeshQuad.init_tensor(levels, angles)
    if flat_face:
        stretch = np.arccos(mesh.p[0] * np.cos(angles[-1])) / angles[-1]
        mesh = MeshQuad(np.array([mesh.p[0], mesh.p[1] * stretch]), mesh.t)
    basis = Basis(mesh, ElementQuad2(), intorder=5)
    s, angle = basis.doflocs
    grid = np.argsort(s).reshape(2 * len(levels) - 1, -1)
    grid = np.take_along_axis(grid, np.argsort(angle[grid]), axis=1)
    surface = grid[-1, : len(forces)]

    # With the surface's unknowns last, the factors end in the stiffness condensed onto them.
    nodes = np.concatenate(_dissected(grid))
    order = np.column_stack([nodes, nodes + basis.N]).ravel()
    on_axis = np.flatnonzero(np.sin(angle) < 1e-12)
    left_out = np.concatenate([grid[0], grid[0] + basis.N, on_axis + basis.N, surface])
    order = np.append(order[~np.isin(order, left_out)], surface)
    nu = body.material.poisson_ratio
    stiffness = _stiffness(basis, kind, nu)[order][:, order].tocsc()
    factors = splu(stiffness, "NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})
    last = factors.perm_c[-len(surface) :]
    upper = factors.U[:, last][last].toarray()
    condensed = upper.T / upper.diagonal() @ upper
    return (
        body.radius * (1 + nu) / body.material.youngs_modulus * np.linalg.solve(condensed, forces)
    )


def _dissected(grid, starts=(0, 0)):
    """Nodes in nested-dissection order: two halves, then the line of element edges between them."""
    if grid.size < 30:
        return [grid.ravel()]
    if grid.shape[0] < grid.shape[1]:
        grid, starts = grid.T, starts[::-1]
    cut = len(grid) // 2
    cut -= (starts[0] + cut) % 2
    return [
        *_dissected(grid[:cut], starts),
        *_dissected(grid[cut + 1 :], (1, starts[1])),
        grid[cut],
    ]


def _stiffness(basis, kind, nu):
    """In units of 2G. The change of volume has 2 x 2 Gauss points, so that it cannot lock.

    Products of whole arrays are several times faster here than a BilinearForm's loop over pairs.
    """
    strains = _weighted_strains(basis, kind)
    shear = strains.reshape(*strains.shape[:2], -1)
    reduced = Basis(basis.mesh, basis.elem, intorder=3, dofs=basis.dofs, disable_doflocs=True)
    volume = _weighted_strains(reduced, kind)[:, :, :3].sum(axis=2)
    local = shear @ shear.mT + nu / (1 - 2 * nu) * volume @ volume.mT
    dofs = np.vstack([basis.element_dofs, basis.element_dofs + basis.N]).T
    rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None, :])
    return coo_array((local.ravel(), (rows.ravel(), columns.ravel()))).tocsr()


def _weighted_strains(basis, kind):
    """By element, unknown, component and point; their squares sum to the integral of e:e."""
    s, angle = np.asarray(basis.global_coordinates())
    u = np.array([np.asarray(shape) for (shape,) in basis.basis])
    by_s, by_angle = np.array([shape.grad for (shape,) in basis.basis]).swapaxes(0, 1)
    # Each strain is multiplied by r.
    by_radius = kind * s * by_s
    radial = [by_radius, u, u, by_angle / np.sqrt(2)]
    polar = [0 * u, by_angle, u / np.tan(angle), (by_radius - u) / np.sqrt(2)]
    weight = np.sqrt(s ** (kind - 1) * np.sin(angle) * basis.dx)
    return np.ascontiguousarray((np.hstack([radial, polar]) * weight).transpose(2, 1, 0, 3))
