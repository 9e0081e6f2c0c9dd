from .cluster import Workers as Workers
from .cluster import connected as connected
from .isolated import parse_isolated as parse_isolated
from .locations import APP_FOLDER as APP_FOLDER
from .process import claim_process as claim_process
