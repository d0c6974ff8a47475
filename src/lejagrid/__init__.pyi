from .analysis.estimate import Estimate as Estimate
from .analysis.monte_carlo import cross_validate as cross_validate
from .analysis.monte_carlo import saltelli as saltelli
from .analysis.monte_carlo import sample as sample
from .analysis.surrogate import Surrogate as Surrogate
from .design import Design as Design
from .errors import ModelError as ModelError
from .loading import load as load
from .methods.collocation import Refinement as Refinement
from .methods.collocation import adapt as adapt
from .methods.fixed import smolyak as smolyak
from .methods.fixed import tensor as tensor
from .methods.optimization import Optimization as Optimization
from .methods.optimize import optimize as optimize
from .methods.quantification import Quantification as Quantification
from .methods.quantify import quantify as quantify
from .outputs.spec import Spec as Spec
from .result import Result as Result
from .rules.clenshaw_curtis import ClenshawCurtis as ClenshawCurtis
from .rules.gauss import Gauss as Gauss
from .rules.leja import Leja as Leja
from .rules.patterson import Patterson as Patterson
from .runner.store import Store as Store

__version__: str
