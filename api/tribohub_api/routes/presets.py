"""The named materials and lubricants."""

from flask import Blueprint

from tribohub_api.answers import LubricantListSchema, MaterialListSchema
from tribohub_api.openapi import documented
from tribohub_services.inputs.lubricants import lubricant_presets
from tribohub_services.inputs.materials import material_presets
from tribohub_services.schemas import Json

blueprint = Blueprint("presets", __name__)


@blueprint.get("/materials")
@documented({200: ("Each with its constants in SI, and their source.", MaterialListSchema)})
def materials() -> Json:
    """List the preset materials"""
    return material_presets()


@blueprint.get("/lubricants")
@documented({200: ("Each with its model, constants in SI, and source.", LubricantListSchema)})
def lubricants() -> Json:
    """List the preset lubricants"""
    return lubricant_presets()
