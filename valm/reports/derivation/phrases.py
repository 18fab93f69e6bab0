"""The words of a report. Each has its English text as its key, and its Russian one here."""

import re

LANGUAGES = ("en", "ru")

_RUSSIAN = {
    "Reliability model": "Модель надёжности",
    "The model": "Модель",
    "The equations": "Уравнения",
    "Results": "Результаты",
    "Plots": "Графики",
    "Cross-check": "Проверка моделированием",
    "A Markov chain in continuous time.": "Цепь Маркова с непрерывным временем.",
    "A Markov chain in discrete time.": "Цепь Маркова с дискретным временем.",
    "A probabilistic automaton, as a Markov chain.": "Вероятностный автомат, заданный цепью Маркова.",
    "A semi-Markov process. Its clocks restart whenever a state is entered.": (
        "Полумарковский процесс. Отсчёт времени начинается заново при каждом входе в состояние."
    ),
    "A system of independent components.": "Система из независимых компонентов.",
    "Its states are {}.": "Состояния: {}.",
    "Its states, from the best to the worst, are {}.": "Состояния, от лучшего к худшему: {}.",
    "It starts in {}.": "Начальное состояние: {}.",
    "It works in {}.": "Работоспособные состояния: {}.",
    "Its structure is {}.": "Структура: {}.",
    "It is too large to be drawn.": "Модель слишком велика для рисунка.",
    "Only the first {} of {} are shown.": "Показаны только первые {} из {}.",
    "The formula has {} steps, and is left out.": "Формула состоит из {} шагов и не приводится.",
    "A fault tree, drawn as a block diagram. In the state 2 an event has occurred.": (
        "Дерево отказов с независимыми событиями, показанное как структурная схема. В состоянии 2 событие произошло."
    ),
    "Its states are levels of performance, and F is the level of a result.": (
        "Состояния — уровни производительности, а F — уровень результата."
    ),
    "gate or event": "вентиль или событие",
    "The demand is {}.": "Требуемая производительность: {}.",
    "transition": "переход",
    "rate": "интенсивность",
    "probability": "вероятность",
    "clock": "время до перехода",
    "sojourn": "время пребывания",
    "component": "компонент",
    "definition": "описание",
    "parameter": "параметр",
    "value": "значение",
    "measure": "показатель",
    "meaning": "смысл",
    "analytic": "формула",
    "simulated": "оценка",
    "interval": "интервал",
    "verdict": "вывод",
    "agrees": "согласуется",
    "disagrees": "не согласуется",
    "not checked": "не проверено",
    "The probabilities of the states obey Kolmogorov's equations.": (
        "Вероятности состояний подчиняются уравнениям Колмогорова."
    ),
    "The probabilities of the states at each step follow from those at the step before.": (
        "Вероятности состояний на каждом шаге выражаются через вероятности на предыдущем."
    ),
    "In the long run the flow out of each state equals the flow into it, and the probabilities sum to 1.": (
        "В стационарном режиме поток из каждого состояния равен потоку в него, а сумма вероятностей равна 1."
    ),
    "The probabilities of the jumps.": "Вероятности переходов вложенной цепи.",
    "The mean sojourn in each state.": "Среднее время пребывания в каждом состоянии.",
    "The embedded chain's shares of the visits balance as follows, and sum to 1.": (
        "Стационарные вероятности вложенной цепи удовлетворяют следующим уравнениям, а их сумма равна 1."
    ),
    "Their solution.": "Решение этих уравнений.",
    "Weighted by the sojourns, they give the fractions of time.": (
        "С весами, равными времени пребывания, они дают доли времени."
    ),
    "Each operation gives the state F of its result from the states of its operands. The probability of a state is the "
    "sum of the products of the operands' probabilities, over all the combinations that give it.": (
        "Каждая операция задаёт состояние результата F по состояниям операндов. Вероятность состояния равна сумме "
        "произведений вероятностей операндов по всем приводящим к нему сочетаниям."
    ),
    "A component that is named twice has one state in both places.": (
        "Компонент, названный дважды, находится в обоих местах в одном и том же состоянии."
    ),
    "operation": "операция",
    "the k-th best state": "k-е по качеству состояние",
    "by its structure constants": "по структурным коэффициентам",
    "The probabilities of the states of {}.": "Вероятности состояний компонента {}.",
    "Note": "Примечание",
    "The formula has {} characters, and is left out.": "Формула содержит {} знаков и не приводится.",
    "A simulation with the seed {}. The intervals hold together at the level {}.": (
        "Моделирование с начальным числом генератора {}. Общий уровень значимости интервалов равен {}."
    ),
    "The long-run fraction of time in {}.": "Стационарная вероятность состояния {}.",
    "The probability of {} at the time t.": "Вероятность состояния {} в момент t.",
    "The long-run fraction of time up.": "Коэффициент готовности.",
    "The long-run fraction of time down.": "Коэффициент неготовности.",
    "The probability of being up at the time t.": "Нестационарный коэффициент готовности.",
    "The probability of being down at the time t.": "Нестационарный коэффициент неготовности.",
    "The probability of no failure up to the time t.": "Вероятность безотказной работы.",
    "The probability of a failure by the time t.": "Вероятность отказа к моменту t.",
    "The mean time to the first failure.": "Средняя наработка до отказа.",
    "The long-run number of failures per unit time.": "Параметр потока отказов.",
    "The mean length of a spell up.": "Средняя наработка на отказ.",
    "The mean length of a spell down.": "Среднее время восстановления.",
    "The probability of ever entering {}.": "Вероятность попадания в {}.",
    "The mean time until {} is entered.": "Среднее время до попадания в {}.",
    "The reward {} per unit time in the long run.": "Доход {} в единицу времени в стационарном режиме.",
    "The expected reward {} up to the time t.": "Средний доход {} к моменту t.",
    "The mean state.": "Математическое ожидание состояния.",
    "The variance of the state.": "Дисперсия состояния.",
    "The standard deviation of the state.": "Среднее квадратичное отклонение состояния.",
    "The importance of {}.": "Значимость компонента {}.",
    "The level of equivalence to the faultless automaton.": "Уровень эквивалентности безошибочному автомату.",
}
_MEANINGS = {
    "steady": "The long-run fraction of time in {}.",
    "probability": "The probability of {} at the time t.",
    "availability": "The long-run fraction of time up.",
    "unavailability": "The long-run fraction of time down.",
    "point_availability": "The probability of being up at the time t.",
    "point_unavailability": "The probability of being down at the time t.",
    "reliability": "The probability of no failure up to the time t.",
    "unreliability": "The probability of a failure by the time t.",
    "mttf": "The mean time to the first failure.",
    "failure_frequency": "The long-run number of failures per unit time.",
    "mean_uptime": "The mean length of a spell up.",
    "mean_downtime": "The mean length of a spell down.",
    "reach": "The probability of ever entering {}.",
    "time_to": "The mean time until {} is entered.",
    "reward": "The reward {} per unit time in the long run.",
    "accumulated": "The expected reward {} up to the time t.",
    "mean": "The mean state.",
    "variance": "The variance of the state.",
    "std": "The standard deviation of the state.",
    "importance": "The importance of {}.",
    "equivalence": "The level of equivalence to the faultless automaton.",
}
_RUSSIAN_NOTES = {
    r"there is no formula.*": "формула не получена, приводится только значение",
    r"there is no value for (.*)": r"не задано значение: \1",
    r"the general formula does not apply.*": "здесь общая формула неприменима; значение найдено по самой модели",
    r"the chain has period (\d+).*": r"период цепи равен \1, поэтому это среднее по времени, а не предел",
    r"its relative error at these values is (.*)": r"относительная погрешность при этих значениях равна \1",
    r"its largest error from t = (.*) to (.*) is (.*)": r"наибольшая погрешность при t от \1 до \2 равна \3",
    r"the target may be missed.*": "цель может не достигаться; доход на таких траекториях учтён",
    r"the true value is (.*), and the method's error is (.*)": r"точное значение равно \1, погрешность метода \2",
}


class Phrases:
    """Called with an English phrase and what goes into it."""

    def __init__(self, language: str) -> None:
        self.language = language

    def __call__(self, english: str, *parts: object) -> str:
        return (_RUSSIAN[english] if self.language == "ru" else english).format(*parts)

    def meaning(self, measure: str) -> str:
        """A sentence on a plain measure, and nothing on an expression."""
        found = re.fullmatch(r"(\w+)(?:\(([^()]*)\))?", measure.strip())
        return self(_MEANINGS[found[1]], found[2]) if found and found[1] in _MEANINGS else ""

    def note(self, note: str) -> str:
        """A solver's note as a sentence. One with no translation stays in English."""
        matches = (
            (re.fullmatch(pattern, note), text) for pattern, text in _RUSSIAN_NOTES.items() if self.language == "ru"
        )
        return f"{self('Note')}: {next((found.expand(text) for found, text in matches if found), note)}."
