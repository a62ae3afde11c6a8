"""A weather table, read as the algorithms read it."""

from qgis.core import QgsProcessingContext, QgsProject

from downwind.algorithms.framework.algorithm import About, Algorithm
from downwind.algorithms.framework.run import FeedbackLog, Run
from downwind.algorithms.parameters import weather
from support.toolbox import Feedback


class Reader(Algorithm):
    about = About("reader", "Reader", "weather", "")

    def define(self):
        return [
            *weather.hourly_parameters(),
            weather.ozone_parameter(),
            weather.background_parameter(),
        ]


def read(source, **parameters):
    algorithm, context = Reader(), QgsProcessingContext()
    algorithm.initAlgorithm()
    context.setProject(QgsProject.instance())
    return weather.read_weather(
        Run(algorithm, {"WEATHER": source, **parameters}, context, FeedbackLog(Feedback()))
    )
