from .analysis.sampling import cross_validate as cross_validate
from .analysis.sampling import saltelli as saltelli
from .analysis.sampling import sample as sample
from .analysis.surrogate import Surrogate as Surrogate
from .analysis.surrogate import load as load
from .errors import ModelError as ModelError
from .rules.clenshaw_curtis import ClenshawCurtis as ClenshawCurtis
from .rules.gauss import Gauss as Gauss
from .rules.leja import Leja as Leja
from .study.collocation import Refinement as Refinement
from .study.collocation import adapt as adapt
from .study.collocation import smolyak as smolyak
from .study.collocation import tensor as tensor
from .study.store import Store as Store

__version__: str
