from .cluster import Workers as Workers
from .cluster import connected as connected
from .locations import APP_FOLDER as APP_FOLDER
from .process import claim_process as claim_process
