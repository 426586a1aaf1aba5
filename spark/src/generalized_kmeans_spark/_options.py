"""The params of each estimator, which its model has too. A test holds names and defaults to the library's own."""

from typing import ClassVar

from numpy.typing import ArrayLike

from ._params import ColumnParams, Option, Self
from ._wire import Json
from .errors import invalid_option

# MLlib's distanceMeasure, and the divergence that each is.
MEASURES = {"euclidean": "squaredEuclidean", "cosine": "spherical"}
# The library's seeds are JavaScript's integers, and Spark's are longs.
SEED_RANGE = 2**53


class FitParams(ColumnParams):
    # The params whose defaults a model takes from its estimator. The others come from the library's saved model.
    _passed_on: ClassVar[tuple[str, ...]] = ("featuresCol", "weightCol", "handleInvalid")

    smoothing = Option[float | None]("smoothing", None, "evaluates D(x + smoothing, c + smoothing), which allows zeros")
    inputTransform = Option("inputTransform", "none", '"none", "log1p", "epsilonShift", "normalizeL1" or "standardize"')
    shiftValue = Option("shiftValue", 1e-6, 'what "epsilonShift" adds')
    seed = Option("seed", 0, "the same seed and partitions give the same model")
    coresetSize = Option[int | None]("coresetSize", None, "about how many rows the driver gets", for_library=False)

    def getSmoothing(self) -> float | None:
        return self.getOrDefault(self.smoothing)

    def setSmoothing(self: Self, value: float | None) -> Self:
        return self.setParams(smoothing=value)

    def getInputTransform(self) -> str:
        return self.getOrDefault(self.inputTransform)

    def setInputTransform(self: Self, value: str) -> Self:
        return self.setParams(inputTransform=value)

    def getShiftValue(self) -> float:
        return self.getOrDefault(self.shiftValue)

    def setShiftValue(self: Self, value: float) -> Self:
        return self.setParams(shiftValue=value)

    def getSeed(self) -> int:
        return self.getOrDefault(self.seed)

    def setSeed(self: Self, value: int) -> Self:
        return self.setParams(seed=value)

    def getCoresetSize(self) -> int | None:
        return self.getOrDefault(self.coresetSize)

    def setCoresetSize(self: Self, value: int | None) -> Self:
        return self.setParams(coresetSize=value)

    def _options(self) -> Json:
        """Only what was set goes to the library, since it may treat an option that is given differently."""
        given = {
            param.name: value
            for param, value in self._paramMap.items()
            if getattr(param, "for_library", True) and value not in (None, "")
        }
        options = self._mllib_defaults | given
        if "initialCenters" in given and "k" not in given:
            options.pop("k", None)
        if "handleInvalid" in given:
            options["handleInvalid"] = self._missing_values()
        if isinstance(options.get("seed"), int) and abs(options["seed"]) >= SEED_RANGE:
            options["seed"] %= SEED_RANGE
        options.pop("featuresCol", None)
        return options


class HasK(FitParams):
    k = Option[int | None]("k", None, "the most clusters to find")

    def getK(self) -> int | None:
        return self.getOrDefault(self.k)

    def setK(self: Self, value: int | None) -> Self:
        return self.setParams(k=value)


class HasInitialCenters(HasK):
    initialCenters = Option[list[list[float]] | None](
        "initialCenters", None, "centres to start from, in the transformed space"
    )

    def getInitialCenters(self) -> list[list[float]] | None:
        return self.getOrDefault(self.initialCenters)

    def setInitialCenters(self: Self, value: ArrayLike | None) -> Self:
        return self.setParams(initialCenters=value)


class HasMaxIter(FitParams):
    maxIter = Option("maxIter", 300, "the most iterations")

    def getMaxIter(self) -> int:
        return self.getOrDefault(self.maxIter)

    def setMaxIter(self: Self, value: int) -> Self:
        return self.setParams(maxIter=value)


class HasRuns(FitParams):
    runs = Option[int | None]("runs", 1, "starts to try on the coreset")

    def getRuns(self) -> int | None:
        return self.getOrDefault(self.runs)

    def setRuns(self: Self, value: int | None) -> Self:
        return self.setParams(runs=value)


class HasEmptyClusterStrategy(FitParams):
    emptyClusterStrategy = Option("emptyClusterStrategy", "reseed", '"reseed" or "drop"')

    def getEmptyClusterStrategy(self) -> str:
        return self.getOrDefault(self.emptyClusterStrategy)

    def setEmptyClusterStrategy(self: Self, value: str) -> Self:
        return self.setParams(emptyClusterStrategy=value)


class SeedingParams(FitParams):
    divergence = Option("divergence", "squaredEuclidean", 'such as "squaredEuclidean", "kl", "spherical" or "l1"')
    initMode = Option("initMode", "k-means++", 'how the coreset is seeded: "k-means++", "k-means||" or "random"')
    initSteps = Option("initSteps", 2, 'rounds of "k-means||"')

    def getDivergence(self) -> str:
        return self.getOrDefault(self.divergence)

    def setDivergence(self: Self, value: str) -> Self:
        return self.setParams(divergence=value)

    def getInitMode(self) -> str:
        return self.getOrDefault(self.initMode)

    def setInitMode(self: Self, value: str) -> Self:
        return self.setParams(initMode=value)

    def getInitSteps(self) -> int:
        return self.getOrDefault(self.initSteps)

    def setInitSteps(self: Self, value: int) -> Self:
        return self.setParams(initSteps=value)


class IterationParams(SeedingParams, HasMaxIter):
    tol = Option("tol", 1e-4, "stops when an iteration lowers the cost by at most this share")

    def getTol(self) -> float:
        return self.getOrDefault(self.tol)

    def setTol(self: Self, value: float) -> Self:
        return self.setParams(tol=value)


class HasDistanceMeasure(SeedingParams):
    distanceMeasure = Option("distanceMeasure", "euclidean", 'as in MLlib: "euclidean" or "cosine"')

    def getDistanceMeasure(self) -> str:
        return self.getOrDefault(self.distanceMeasure)

    def setDistanceMeasure(self: Self, value: str) -> Self:
        return self.setParams(distanceMeasure=value)

    def _options(self) -> Json:
        options = super()._options()
        measure = options.pop("distanceMeasure", None)
        if measure is None:
            return options
        if measure not in list(MEASURES):
            advice = "For the others, set divergence."
            raise invalid_option("distanceMeasure", f'must be "euclidean" or "cosine", but is {measure!r}. {advice}')
        if options.setdefault("divergence", MEASURES[measure]) not in (measure, MEASURES[measure]):
            raise invalid_option("distanceMeasure", "disagrees with divergence. Set only one of the two.")
        return options


class KMeansParams(IterationParams, HasDistanceMeasure, HasInitialCenters, HasRuns, HasEmptyClusterStrategy):
    initMode = Option("initMode", "auto", 'how the coreset is seeded: "auto", "k-means++", "k-means||" or "random"')
    effort = Option("effort", "normal", 'time to spend on lowering the cost: "fast", "normal" or "thorough"')
    localSearch = Option[str | bool](
        "localSearch", "auto", 'whether to search the coreset for better centres: "auto", True or False'
    )
    solver = Option("solver", "auto", "tunes MLlib, and has no effect here", for_library=False)
    maxBlockSizeInMB = Option("maxBlockSizeInMB", 0.0, "tunes MLlib, and has no effect here", for_library=False)

    def getEffort(self) -> str:
        return self.getOrDefault(self.effort)

    def setEffort(self: Self, value: str) -> Self:
        return self.setParams(effort=value)

    def getLocalSearch(self) -> str | bool:
        return self.getOrDefault(self.localSearch)

    def setLocalSearch(self: Self, value: str | bool) -> Self:
        return self.setParams(localSearch=value)

    def getSolver(self) -> str:
        return self.getOrDefault(self.solver)

    def setSolver(self: Self, value: str) -> Self:
        return self.setParams(solver=value)

    def getMaxBlockSizeInMB(self) -> float:
        return self.getOrDefault(self.maxBlockSizeInMB)

    def setMaxBlockSizeInMB(self: Self, value: float) -> Self:
        return self.setParams(maxBlockSizeInMB=value)


class CoresetParams(KMeansParams):
    refinementIterations = Option("refinementIterations", 3, "the most iterations on all the rows")

    def getRefinementIterations(self) -> int:
        return self.getOrDefault(self.refinementIterations)

    def setRefinementIterations(self: Self, value: int) -> Self:
        return self.setParams(refinementIterations=value)


class BisectingParams(IterationParams, HasDistanceMeasure, HasK, HasRuns):
    minDivisibleClusterSize = Option("minDivisibleClusterSize", 1.0, "the fewest rows to split, or below 1 their share")

    def getMinDivisibleClusterSize(self) -> float:
        return self.getOrDefault(self.minDivisibleClusterSize)

    def setMinDivisibleClusterSize(self: Self, value: float) -> Self:
        return self.setParams(minDivisibleClusterSize=value)


class XMeansParams(IterationParams):
    minK = Option("minK", 1, "the fewest clusters")
    maxK = Option("maxK", 20, "the most clusters")
    criterion = Option("criterion", "auto", '"auto", "bic" or "aic"')

    def getMinK(self) -> int:
        return self.getOrDefault(self.minK)

    def setMinK(self: Self, value: int) -> Self:
        return self.setParams(minK=value)

    def getMaxK(self) -> int:
        return self.getOrDefault(self.maxK)

    def setMaxK(self: Self, value: int) -> Self:
        return self.setParams(maxK=value)

    def getCriterion(self) -> str:
        return self.getOrDefault(self.criterion)

    def setCriterion(self: Self, value: str) -> Self:
        return self.setParams(criterion=value)


class SoftParams(IterationParams, HasInitialCenters, HasEmptyClusterStrategy):
    beta = Option[float | None]("beta", None, "memberships go by exp(-beta * divergence); by default from the data")
    minMembership = Option("minMembership", 1e-10, "the least membership")
    probabilityCol = Option("probabilityCol", "probabilities", "the column of memberships")

    def getBeta(self) -> float | None:
        return self.getOrDefault(self.beta)

    def setBeta(self: Self, value: float | None) -> Self:
        return self.setParams(beta=value)

    def getMinMembership(self) -> float:
        return self.getOrDefault(self.minMembership)

    def setMinMembership(self: Self, value: float) -> Self:
        return self.setParams(minMembership=value)

    def getProbabilityCol(self) -> str:
        return self.getOrDefault(self.probabilityCol)

    def setProbabilityCol(self: Self, value: str) -> Self:
        return self.setParams(probabilityCol=value)


class MedoidsParams(HasK, HasMaxIter, HasRuns):
    runs = Option[int | None]("runs", None, "starts to try: 1, or up to 10 on few rows")

    distance = Option("distance", "euclidean", '"euclidean", which is not squared, or a divergence')
    method = Option("method", "auto", '"auto", "pam" or "clara"')
    numSamples = Option("numSamples", 5, "samples that CLARA draws")
    sampleSize = Option[int | None]("sampleSize", None, "rows in each of the samples")

    def getDistance(self) -> str:
        return self.getOrDefault(self.distance)

    def setDistance(self: Self, value: str) -> Self:
        return self.setParams(distance=value)

    def getMethod(self) -> str:
        return self.getOrDefault(self.method)

    def setMethod(self: Self, value: str) -> Self:
        return self.setParams(method=value)

    def getNumSamples(self) -> int:
        return self.getOrDefault(self.numSamples)

    def setNumSamples(self: Self, value: int) -> Self:
        return self.setParams(numSamples=value)

    def getSampleSize(self) -> int | None:
        return self.getOrDefault(self.sampleSize)

    def setSampleSize(self: Self, value: int | None) -> Self:
        return self.setParams(sampleSize=value)


class StreamingParams(SeedingParams, HasInitialCenters):
    decayFactor = Option("decayFactor", 1.0, "the share of their weight that clusters keep for each unit of time")
    halfLife = Option[float | None]("halfLife", None, "the time in which weights halve")
    timeUnit = Option("timeUnit", "batches", '"batches" or "points"')
    initialWeights = Option[list[float] | None]("initialWeights", None, "the weight of each of initialCenters")

    def getDecayFactor(self) -> float:
        return self.getOrDefault(self.decayFactor)

    def setDecayFactor(self: Self, value: float) -> Self:
        return self.setParams(decayFactor=value)

    def getHalfLife(self) -> float | None:
        return self.getOrDefault(self.halfLife)

    def setHalfLife(self: Self, value: float | None) -> Self:
        return self.setParams(halfLife=value)

    def getTimeUnit(self) -> str:
        return self.getOrDefault(self.timeUnit)

    def setTimeUnit(self: Self, value: str) -> Self:
        return self.setParams(timeUnit=value)

    def getInitialWeights(self) -> list[float] | None:
        return self.getOrDefault(self.initialWeights)

    def setInitialWeights(self: Self, value: ArrayLike | None) -> Self:
        return self.setParams(initialWeights=value)
